// A write call that has to wait for the disk goes to the thread pool, and more writes pile up behind it.
import { expect, test } from 'vitest'
import { engines } from '../simulation/engine.js'
import { contentsOf, fill, likeReal, MANUAL, newMachine, text } from '../simulation/fixtures.js'
import { simulatedWorkers } from '../simulation/machine.js'

const MIB = 2 ** 20

/** A store on a disk whose every write call takes 50 ms from now on. `held` counts those on the main thread. */
async function onSlowDisk(options = {}, seed = 1) {
  const machine = newMachine(seed)
  Object.assign(machine.thresholds, { slowWriteMs: 4, maxUnwrittenBytes: 4 * MIB })
  const { fs, clock } = machine
  const write = fs.write.bind(fs)
  // A worker's writes hold no event loop that matters.
  const onWorker = new Proxy(fs, {
    get: (_, name) => (name === 'write' ? write : (fs[name]?.bind?.(fs) ?? fs[name])),
  })
  machine.workers = () => simulatedWorkers({ clock, fs: onWorker })
  const db = await machine.open({ sync: false, ...options })
  const disk = { held: 0, inFlight: 0, nextDelayMs: 50 }
  fs.write = (...call) => {
    disk.held++
    clock.hold(50)
    return write(...call)
  }
  fs.writeAsync = async (...call) => {
    const { nextDelayMs, failsNext } = disk
    Object.assign(disk, { inFlight: disk.inFlight + 1, nextDelayMs: 50, failsNext: false })
    await clock.idle(nextDelayMs)
    disk.inFlight--
    if (failsNext) throw Object.assign(new Error('simulated'), { code: 'ENOSPC' })
    return write(...call)
  }
  return { machine, db, disk }
}

const codesOf = async (writes) => (await Promise.allSettled(writes)).map(({ reason }) => reason?.code)

/** Lets the store start the write of what it has been given. */
async function takeOff(machine, disk) {
  while (disk.inFlight === 0) await machine.clock.idle(0)
}

test.each([false, true])('writers hold the event loop once at most (sync: %s) @long', async (sync) => {
  const { machine, db, disk } = await onSlowDisk({ sync, partitionSize: 65_536, merge: { auto: false } })
  const { log } = engines.get(db)
  let mostQueued = 0
  const writer = async (_, id) => {
    for (let round = 0; round < 100; round++) {
      if (id % 2 === 0) await machine.clock.idle(id)
      await db.put(`key${id}`, text(round))
      mostQueued = Math.max(mostQueued, log.pipeline.queuedBytes)
    }
  }
  await Promise.all(Array.from({ length: 16 }, writer))
  await db.close()
  expect(disk.held).toBeLessThanOrEqual(1)
  expect(mostQueued).toBeLessThan(16 * 1024)
  const reopened = await likeReal(machine.afterPowerCut(1)).open()
  expect(Object.values(contentsOf(reopened))).toEqual(Array(16).fill(text(99)))
})

test('a write does not wait on the main thread behind a sync', async () => {
  const { machine, db, disk } = await onSlowDisk()
  const { syncAsync } = machine.fs
  machine.thresholds.slowWriteMs = Infinity
  machine.fs.syncAsync = (descriptor) => machine.clock.idle(500).then(() => syncAsync(descriptor))
  const fast = await machine.open({ sync: false }, '/data/other')
  await fast.put('a', 1)
  const syncing = fast.sync()
  await machine.clock.idle(100)
  const { held } = disk
  await fast.put('b', 2)
  expect(disk.held).toBe(held)
  await Promise.all([syncing, fast.close(), db.close()])
})

test('a caller who never awaits is held back, so memory stays bounded @long', async () => {
  const { machine, db, disk } = await onSlowDisk()
  await db.put('first', 0)
  const { pipeline } = engines.get(db).log
  const valueOf = (index) => Buffer.alloc(100_000, index)
  const writes = []
  for (let index = 0; index < 150; index++) {
    // The first write in flight is overtaken, and lands after its block could have been filled again.
    if (index === 0) disk.nextDelayMs = 5000
    writes.push(db.put(`key${index}`, valueOf(index)))
    expect(pipeline.queuedBytes).toBeLessThanOrEqual(4 * MIB)
  }
  await Promise.all(writes)
  await db.close()
  const reopened = await likeReal(machine.afterPowerCut(1)).open()
  for (let index = 0; index < 150; index++)
    expect(reopened.get(`key${index}`).equals(valueOf(index))).toBe(true)
})

test('a write that fails in flight takes those behind it along, and no others', async () => {
  const { machine, db, disk } = await onSlowDisk(MANUAL)
  const before = await fill(db, 3)
  disk.failsNext = true
  const writes = [db.put('key0', 'lost')]
  await takeOff(machine, disk)
  // These fill two more partitions, which have no files yet.
  for (let index = 1; index < 30; index++) writes.push(db.put(`key${index}`, text('lost')))
  writes.push(db.delete('key1'))
  const snapshot = db.snapshot()
  expect(db.get('key0')).toBe('lost')

  expect(new Set(await codesOf(writes))).toEqual(new Set(['FIRKIN_IO']))
  expect(contentsOf(db)).toEqual(before)
  expect(() => snapshot.get('key0')).toThrow(expect.objectContaining({ code: 'FIRKIN_IO' }))
  await db.put('after', 1, { sync: true })
  expect(contentsOf(await likeReal(machine.afterPowerCut(1)).open())).toEqual({ ...before, after: 1 })
})

test.each([60, 120, 180, 240, 300, 400, 500, 600])(
  'a merge never keeps a write that fails %i ms into it @long',
  async (delayMs) => {
    const { machine, db, disk } = await onSlowDisk(MANUAL)
    await fill(db, 30, 'old')
    const expected = await fill(db, 20)
    const before = contentsOf(db)
    const merging = db.merge().catch((error) => expect(error.code).toBe('FIRKIN_IO'))
    await machine.clock.idle(delayMs)
    await engines.get(db).flush()?.ended
    Object.assign(disk, { failsNext: true, nextDelayMs: 2000 })
    const lost = Object.keys(expected).map((key) => db.put(key, 'lost'))
    engines.get(db).flush()
    expect(new Set(await codesOf(lost))).toEqual(new Set(['FIRKIN_IO']))
    await merging
    expect(contentsOf(db)).toEqual(before)
    await db.sync()
    const next = likeReal(machine.afterPowerCut(1))
    expect((await next.verify()).problems).toEqual([])
    expect(contentsOf(await next.open())).toEqual(before)
  },
)

test.each([undefined, 'EIO'])(
  'the lock outlasts a write that was overtaken (last sync: %s)',
  async (fault) => {
    const { machine, db, disk } = await onSlowDisk()
    await db.put('first', 0)
    disk.nextDelayMs = 60_000
    const writes = Array.from({ length: 6 }, (_, index) => db.put(`key${index}`, Buffer.alloc(MIB - 100)))
    engines.get(db).log.pipeline.writeNow()
    await Promise.all(writes)
    machine.fs.onCall = (operation) => (operation === 'sync' ? fault : undefined)
    expect(await codesOf([db.close()])).toEqual([fault && 'FIRKIN_IO'])
    expect(disk.inFlight).toBe(0)
    machine.assertTidy()
  },
)

test('a process that exits writes what is pending', async () => {
  const { machine, db, disk } = await onSlowDisk()
  await db.put('a', 1)
  void db.put('b', 2)
  await takeOff(machine, disk)
  void db.put('c', 3)
  machine.exit()
  expect(contentsOf(await likeReal(machine.afterKill(1)).open())).toEqual({ a: 1, b: 2, c: 3 })
})
