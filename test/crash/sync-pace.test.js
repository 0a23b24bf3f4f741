// Where and when the log's syncs run: on the main thread on a fast disk, and side by side on a slow one.
import { expect, test } from 'vitest'
import { systemError } from '../simulation/disk.js'
import { engines } from '../simulation/engine.js'
import { contentsOf, fill, likeReal, newMachine } from '../simulation/fixtures.js'

/** Looking at the simulated clock takes 0.04 ms, so all times here are a hundred times the real ones. */
const SLOW_MS = 100
const QUICK_MS = 10

/** A store whose log takes `disk.syncMs` to sync. `disk.syncs` has each sync of it, and `onSync` hears of those in the pool. */
async function onDisk(syncMs, { platform, slowWriteMs = Infinity } = {}) {
  const machine = likeReal(newMachine(1, { platform }))
  Object.assign(machine.thresholds, { slowSyncMs: SLOW_MS, slowWriteMs })
  const { fs, clock } = machine
  const disk = { syncMs, syncs: [], running: new Set(), onSync() {} }
  const sync = fs.sync.bind(fs)
  const { syncAsync } = fs
  const isLog = (descriptor) => /values\.\d+$/.test(fs.descriptors.get(descriptor).path)
  fs.sync = (descriptor) => {
    disk.syncs.push({ descriptor, isHere: true })
    clock.hold(disk.syncMs)
    sync(descriptor)
  }
  fs.syncAsync = async (descriptor) => {
    if (!isLog(descriptor)) return syncAsync(descriptor)
    const call = { descriptor, beside: [...disk.running], durationMs: disk.syncMs, succeeds: true }
    const end = fs.descriptors.get(descriptor).inode.beginSync()
    disk.syncs.push(call)
    disk.running.add(call)
    disk.onSync(call)
    await clock.idle(call.durationMs)
    disk.running.delete(call)
    end(call.succeeds)
    if (!call.succeeds) throw systemError('EIO')
  }
  const db = await machine.open({ merge: { auto: false } })
  return { machine, db, disk }
}

/** How many of the syncs that `work` causes hold the main thread. */
async function heldBy(disk, work) {
  disk.syncs.length = 0
  await work()
  return disk.syncs.filter(({ isHere }) => isHere).length
}

async function putInLoop(db, count, pause = () => {}) {
  for (let index = 0; index < count; index++) {
    await db.put('key', index)
    await pause()
  }
}

/** Writers who each pause for their own time between puts. Resolves to what they were told, once all have ended or failed. */
async function crowd({ machine, db }, rounds, onResolved = () => {}) {
  const told = { resolved: {}, errors: [] }
  const writer = async (_, id) => {
    for (let round = 0; round < rounds; round++) {
      await machine.clock.idle(7 * id)
      await db.put(`${id} ${round}`, round)
      told.resolved[`${id} ${round}`] = round
      onResolved(told.resolved)
    }
  }
  const outcomes = await Promise.allSettled(Array.from({ length: 16 }, writer))
  told.errors = outcomes.flatMap(({ reason }) => reason?.code ?? [])
  return told
}

async function expectDurable(survivor, resolved) {
  expect(contentsOf(await likeReal(survivor).open())).toMatchObject(resolved)
}

test('a lone writer on a fast disk syncs on the main thread, durably, and lets timers run', async () => {
  const { machine, db, disk } = await onDisk(QUICK_MS)
  expect(await heldBy(disk, () => putInLoop(db, 5))).toBe(0)
  await putInLoop(db, 10)
  disk.syncs.length = 0
  const syncsBeforeTimer = machine.clock.idle(0).then(() => disk.syncs.length)
  expect(await heldBy(disk, () => putInLoop(db, 12))).toBe(12)
  expect(await syncsBeforeTimer).toBeLessThanOrEqual(2)
  for (let seed = 0; seed < 5; seed++) await expectDurable(machine.afterPowerCut(seed), { key: 11 })
})

test('one slow sync is the last on the main thread, until the disk has been quick for a while', async () => {
  const { db, disk } = await onDisk(QUICK_MS)
  await putInLoop(db, 15)
  disk.syncMs = SLOW_MS
  expect(await heldBy(disk, () => putInLoop(db, 20))).toBe(1)
  disk.syncMs = QUICK_MS
  expect(await heldBy(disk, () => putInLoop(db, 50))).toBe(0)
  expect(await heldBy(disk, () => putInLoop(db, 100))).toBeGreaterThan(20)
})

test.each([
  ['on a disk that is neither fast nor slow', SLOW_MS / 2, ({ db }) => putInLoop(db, 60)],
  [
    'who pause between writes',
    QUICK_MS,
    ({ db, machine }) => putInLoop(db, 60, () => machine.clock.idle(SLOW_MS)),
  ],
  ['who keep coming during syncs', 3 * QUICK_MS, (scene) => crowd(scene, 20)],
  ['of large values', QUICK_MS, ({ db }) => fillLarge(db)],
])('writers %s leave the main thread free', async (_, syncMs, work) => {
  const scene = await onDisk(syncMs)
  await putInLoop(scene.db, 20, () => scene.machine.clock.idle(SLOW_MS))
  expect(await heldBy(scene.disk, () => work(scene))).toBe(0)
})

async function fillLarge(db) {
  for (let index = 0; index < 15; index++) await db.put('key', Buffer.alloc(70_000, index))
}

test('no sync holds the main thread while a merge uses the disk', async () => {
  const { machine, db, disk } = await onDisk(QUICK_MS)
  await fill(db, 20)
  const { syncAsync } = machine.fs
  // The merge's last step is a checkpoint, which this keeps from ending.
  machine.fs.syncAsync = async (descriptor) => {
    if (/manifest/.test(machine.fs.descriptors.get(descriptor).path))
      await machine.clock.idle(1000 * QUICK_MS)
    return syncAsync(descriptor)
  }
  const merging = db.merge()
  while (!db.stats().merge.running) await machine.clock.idle(0)
  expect(await heldBy(disk, () => putInLoop(db, 40))).toBe(0)
  await merging
})

test('a sync that fails on the main thread refuses its write, and is never retried', async () => {
  const { machine, db, disk } = await onDisk(QUICK_MS)
  await putInLoop(db, 15)
  machine.fs.onCall = (operation) => (operation === 'sync' ? 'EIO' : undefined)
  disk.syncs.length = 0
  for (const key of ['first', 'second'])
    await expect(db.put(key, 1)).rejects.toMatchObject({ code: 'FIRKIN_IO' })
  expect(disk.syncs).toMatchObject([{ isHere: true }])
})

test('on a slow disk syncs overlap, each through its own descriptor, and no write resolves too soon @long', async () => {
  const scene = await onDisk(2 * SLOW_MS)
  const { machine, db, disk } = scene
  const cuts = []
  let count = 0
  const { errors } = await crowd(scene, 12, (resolved) => {
    if (++count % 16 === 0) cuts.push([machine.afterPowerCut(count), { ...resolved }])
  })
  expect(errors).toEqual([])
  expect(Math.max(...disk.syncs.map(({ beside }) => beside.length))).toBe(2)
  for (const { descriptor, beside } of disk.syncs)
    expect(beside.map((other) => other.descriptor)).not.toContain(descriptor)
  for (const cut of cuts) await expectDurable(...cut)
  await db.close()
  machine.assertTidy()
})

test('where a write has to wait for a running sync, such writes leave the main thread', async () => {
  const scene = await onDisk(2 * SLOW_MS, { slowWriteMs: 4 * SLOW_MS })
  const { machine, disk } = scene
  const { fs, clock } = machine
  const write = fs.write.bind(fs)
  let held = 0
  fs.writeAsync = (...call) => clock.idle(1).then(() => write(...call))
  fs.write = (...call) => {
    if (disk.running.size > 0) {
      held++
      clock.hold(1.5 * SLOW_MS)
    }
    return write(...call)
  }
  await crowd(scene, 12)
  expect(disk.syncs.filter(({ beside }) => beside.length > 0).length).toBeGreaterThan(10)
  expect(held).toBe(1)
})

test('all the stores of a thread overlap no more than two syncs', async () => {
  const scene = await onDisk(2 * SLOW_MS)
  const other = { ...scene, db: await scene.machine.open({}, '/data/other') }
  await Promise.all([crowd(scene, 12), crowd(other, 12)])
  expect(Math.max(...scene.disk.syncs.map(({ beside }) => 1 + beside.length))).toBe(4)
})

test('syncs do not overlap where a file cannot be opened a second time', async () => {
  const scene = await onDisk(2 * SLOW_MS, { platform: 'darwin' })
  expect((await crowd(scene, 12)).errors).toEqual([])
  expect(scene.disk.syncs.flatMap(({ beside }) => beside)).toEqual([])
})

test.each([
  ['oldest, last of all', 0, 5],
  ['oldest, first of all', 0, 1],
  ['middle one', 1, 1],
  ['newest, first of all', 2, 0.01],
  ['newest, last of all', 2, 5],
])(
  'when of three overlapping syncs the %s fails, no write that it or a later one carried resolves',
  async (_, rank, slowness) => {
    const scene = await onDisk(2 * SLOW_MS)
    const { machine, db, disk } = scene
    const { syncer } = engines.get(db).log
    let failed
    let versionBefore = 0
    disk.onSync = (call) => {
      const isSteady = disk.syncs.some(({ beside }) => beside.length === 2)
      if (!failed && isSteady && call.beside.length === rank) {
        failed = Object.assign(call, { succeeds: false, durationMs: slowness * call.durationMs })
        failed.versionBefore = versionBefore
      }
      versionBefore = syncer.writtenVersion
    }
    while (!failed) {
      const { resolved, errors } = await crowd(scene, 8)
      if (!failed) continue
      expect(new Set(errors)).toEqual(new Set(['FIRKIN_IO']))
      expect([...failed.beside, ...disk.syncs.filter(({ beside }) => beside.includes(failed))]).not.toEqual(
        [],
      )
      expect(syncer.version).toBeLessThanOrEqual(failed.versionBefore)
      for (let seed = 0; seed < 4; seed++) await expectDurable(machine.afterPowerCut(seed), resolved)
    }
    await expect(db.close()).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    expect(disk.running.size).toBe(0)
    machine.assertTidy()
  },
)

test('writes that wait for a sync gather in one group, and an unsynced write does not wait with them', async () => {
  const { machine, db, disk } = await onDisk(50 * SLOW_MS, { platform: 'darwin' })
  const waiting = [db.put('first', 0)]
  while (disk.running.size === 0) await machine.clock.idle(0)
  let writes = 0
  machine.fs.onWrite = () => writes++
  for (let index = 0; index < 5; index++) {
    waiting.push(db.put(`key${index}`, index))
    await machine.clock.idle(QUICK_MS)
  }
  expect(writes).toBe(0)
  await db.put('unsynced', 1, { sync: false })
  expect([writes, disk.running.size]).toEqual([1, 1])
  await Promise.all(waiting)
  await expectDurable(machine.afterPowerCut(1), { key4: 4 })
})
