import { describe, expect, test } from 'vitest'
import {
  contentsOf,
  filesOf,
  fill,
  likeReal,
  MANUAL,
  newMachine,
  PARTITIONS,
  read,
  replace,
} from '../simulation/fixtures.js'
import { isCompressed } from '../simulation/stored-files.js'
import { runModel, sweepFaults, sweepPowerCuts } from '../simulation/sweeps.js'
import { SEED } from '../support/seed.js'

const COMPRESSED = { ...MANUAL, compression: true }
const storageOf = (seed) => ({ compression: true, encryption: seed % 2 === 0 })
const plainFiles = (machine) =>
  filesOf(machine, PARTITIONS).filter((name) => !isCompressed(read(machine, name)))

describe(`with compression switched between opens, encrypted or not, a store loses nothing (seed ${SEED})`, () => {
  test('through long lives with crashes, readers, repairs and backups @long', async () => {
    const features = { crashes: true, expiry: true, history: true, readers: true }
    for (let seed = SEED; seed < SEED + 4; seed++)
      await runModel(seed, 150, { ...features, ...storageOf(seed) })
  })

  test('through a crash at any file operation @long', async () => {
    for (let seed = SEED, states = 0; states < 250; seed++)
      states += await sweepPowerCuts(seed, { steps: 15, share: 0.5, storage: storageOf(seed) })
  })

  test('whichever file operation fails @long', async () => {
    for (let seed = SEED, runs = 0; runs < 60; seed++)
      runs += await sweepFaults(seed, { steps: 20, stride: 23, storage: storageOf(seed) })
  })
})

describe.each(['linux', 'win32'])('on %s', (platform) => {
  test('a power cut at each step of compressing loses nothing, and the next merge finishes the work @long', async () => {
    const machine = newMachine(SEED, { platform })
    const db = await machine.open(COMPRESSED)
    const contents = await fill(db, 15)
    await db.sync()
    const cuts = []
    machine.fs.onCall = (operation) => {
      if (['create', 'write', 'sync', 'rename', 'remove'].includes(operation))
        cuts.push(likeReal(machine.afterPowerCut(SEED + cuts.length)))
    }
    await db.merge()
    expect(
      cuts.some((cut) => filesOf(cut, /^compressing/).length > 0),
      `seed ${SEED}`,
    ).toBe(true)
    for (const cut of cuts) {
      expect((await cut.verify()).problems).toEqual([])
      const reopened = await cut.open(MANUAL)
      expect(filesOf(cut, /^compressing/)).toEqual([])
      await reopened.merge()
      expect([contentsOf(reopened), plainFiles(cut).length]).toEqual([contents, 1])
    }
  })

  test('partitions are compressed in the background beside a reader, which then lets the plain ones go @long', async () => {
    const machine = newMachine(1, { platform })
    const db = await machine.open({ partitionSize: 16_384, compression: true })
    const reader = await machine.open({ readOnly: true, follow: true })
    const feed = reader.changes({ live: true })
    const contents = await fill(db, 400)
    await machine.clock.idle(5000)
    const { diskBytes, plainBytes } = db.stats()
    expect([machine.warnings, diskBytes < plainBytes / 2]).toEqual([[], true])
    expect([contentsOf(reader), reader.stats().diskBytes]).toEqual([contents, diskBytes])
    expect(
      [...machine.fs.descriptors.keys()].filter((descriptor) => machine.fs.links(descriptor) === 0),
    ).toEqual([])
    expect((await feed.next()).value.key).toBe('key0')
  })
})

test('a feed goes on when its reader finds some partitions merged away and others compressed', async () => {
  const machine = newMachine()
  const db = await machine.open(COMPRESSED)
  await fill(db, 40)
  const reader = await machine.open({ readOnly: true })
  const next = reader.changes({ since: reader.version, live: true }).next()
  await db.put('key39', 'again')
  await db.merge()
  await reader.refresh()
  expect((await next).value).toMatchObject({ key: 'key39', value: 'again' })
})

test('compressing keeps to the rate and the window of merges, and is off with automatic merges @long', async () => {
  const compressedAfter = async (merge, ms) => {
    const machine = newMachine()
    const db = await machine.open({ partitionSize: 16_384, compression: true, sync: false, merge })
    await fill(db, 500)
    await machine.clock.idle(ms)
    return filesOf(machine, PARTITIONS).length - plainFiles(machine).length
  }
  const hour = new Date(newMachine().clock.time).getHours()
  expect(await compressedAfter({}, 3500)).toBe(10)
  expect(await compressedAfter({ bytesPerSecond: 16_384 }, 3500)).toBe(3)
  expect(
    await compressedAfter({ window: { startHour: (hour + 2) % 24, endHour: (hour + 3) % 24 } }, 3500),
  ).toBe(0)
  expect(await compressedAfter({ auto: false }, 3500)).toBe(0)
})

test('a merge that falls due does not wait for a compression @long', async () => {
  const machine = newMachine()
  const db = await machine.open({ partitionSize: 65_536, compression: true })
  const { workers } = machine
  const tasks = []
  await db.close()
  // A compression that would never end.
  machine.workers = () => ({
    ...workers.call(machine),
    async run(task, pace) {
      tasks.push(task.kind)
      if (task.kind !== 'compress') return workers.call(machine).run(task, pace)
      while (await pace(0)) await machine.clock.idle(50)
      return { result: undefined }
    },
  })
  const reopened = await machine.open({ partitionSize: 65_536 })
  await fill(reopened, 250)
  await machine.clock.idle(1500)
  expect(tasks).toEqual(['compress'])
  await fill(reopened, 250)
  await machine.clock.idle(1500)
  expect([reopened.stats().merge.completed > 0, reopened.stats().merge.failures, machine.warnings]).toEqual([
    true,
    0,
    [],
  ])
  await reopened.close()
})

test('a compressed partition that has lost its successor takes no writes', async () => {
  const machine = newMachine()
  const db = await machine.open({ partitionSize: 4096, compression: true })
  await fill(db, 14)
  await machine.clock.idle(100)
  const next = likeReal(machine.afterKill(1))
  expect([filesOf(next, PARTITIONS), plainFiles(next)]).toEqual([['values.1', 'values.2'], ['values.2']])
  replace(next, 'values.2')
  const before = read(next, 'values.1')
  const reopened = await next.open(MANUAL)
  await reopened.put('new', 'write')
  await reopened.close()
  expect([read(next, 'values.1').equals(before), (await next.open()).get('new')]).toEqual([true, 'write'])
})
