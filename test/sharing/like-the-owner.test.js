import { basename } from 'node:path'
import { describe, expect, test, vi } from 'vitest'
import { engines } from '../simulation/engine.js'
import { Machine, STORE } from '../simulation/machine.js'
import { NO_ROOM, NO_ROOM_AT_ALL } from '../simulation/site.js'
import { INDEX_FILE } from '../support/index-files.js'
import { Random } from '../support/seed.js'
import { fill, isOwner, MANUAL, stage } from './scene.js'

// A store that opens on a full disk warns of it before it has a listener.
vi.spyOn(process, 'emitWarning').mockImplementation(() => {})

const outcomesOf = async (calls) =>
  (await Promise.allSettled(calls)).map(({ value, reason }) => reason?.code ?? value)

describe("a guest's transaction ends, and the others go on,", () => {
  test.each([60_000, -60_000])("when its clock is %i ms from the owner's", async (skewMs) => {
    const { site, owner, guest } = await stage()
    await owner.put('token', 1, { ttl: 1000 })
    guest.get('token')
    ;(skewMs > 0 ? guest : owner).process.skewMs = Math.abs(skewMs)
    expect(await site.ends(guest.take('token'))).toBeUndefined()
  })

  test('when it reads the empty key', async () => {
    const { site, owner, guest } = await stage()
    await owner.put('', 1)
    expect(await site.ends(guest.take(''))).toBe(1)
    expect(owner.has('')).toBe(false)
  })

  test('when its guard can never hold', async () => {
    const { site, owner, guest, other } = await stage(2)
    const { lookup } = engines.get(guest).contents
    const versionOf = lookup.versionOf.bind(lookup)
    lookup.versionOf = (key) => versionOf(key) + (key === 'stuck' ? 1 : 0)
    let runs = 0
    const calls = outcomesOf([
      guest.put('before', 1),
      guest.transaction((tx) => tx.put('innocent', 1)),
      guest.transaction((tx) => (runs++, tx.get('stuck'))),
      guest.put('after', 1),
    ])
    await site.until(() => owner.has('innocent'))
    const runsBefore = runs
    await site.until(() => runs > runsBefore + 1)
    await site.ends(Promise.all([owner.put('a', 1, { sync: false }), other.put('b', 1, { sync: false })]))
    expect(runs - runsBefore).toBeLessThan(14)
    expect(await site.ends(calls)).toEqual([true, true, 'FIRKIN_IO', true])
  })
})

test("the owner's write that waits for a lease is undone with its earlier one", async () => {
  const { site, owner, guest } = await stage()
  const { member } = engines.get(owner)
  const startLease = () => member.server.scheduler.grantLease({})(5)
  owner.process.failNext('write', 'EIO')
  const calls = [owner.put('first', 1), (startLease(), owner.put('second', 1))]
  expect(await site.ends(outcomesOf(calls))).toEqual(['FIRKIN_IO', 'FIRKIN_IO'])
  await owner.put('third', 1)
  expect([...guest.keys()]).toEqual(['third'])
})

test("a guest's pending write has a version that no ifVersion matches", async () => {
  const { guest } = await stage()
  void guest.put('key', 1)
  const { value, version } = guest.getEntry('key')
  void guest.put('key', 2)
  expect([value, await guest.put('key', 3, { ifVersion: version }), guest.get('key')]).toEqual([1, false, 2])
})

test("a guest's clear does not hide another's later write while the answer is on its way", async () => {
  const { site, owner, guest } = await stage()
  await Promise.all([owner.put('a', 'old'), owner.put('b', 'old')])
  const clearing = guest.clear()
  guest.process.freeze()
  await site.until(() => !owner.has('a'))
  await owner.put('a', 'new')
  let seen
  guest.process.thaw(() => (seen = [guest.get('a'), guest.get('b')]))
  await clearing
  expect(seen).toEqual(['new', undefined])
})

describe('in a cache', () => {
  const CACHE = { merge: { auto: false }, maxBytes: 100_000 }

  test('a document that fits only by its shape is refused alone, once the shapes have run out', async () => {
    const { owner, guest } = await stage(1, CACHE)
    for (const store of [owner, guest])
      engines.get(store).contents.shapes.addAll(Array.from({ length: 1024 }, (_, index) => [`name${index}`]))
    const readings = Array.from({ length: 4000 }, () => ({ a_rather_long_name_for_a_field: 1 }))
    expect(
      await outcomesOf([guest.put('small', 1), guest.put('large', readings), guest.put('last', 1)]),
    ).toEqual([true, 'FIRKIN_VALUE_TOO_LARGE', true])
  })

  test('a put that a lower cap overtakes is evicted, and fails no other', async () => {
    const { owner, guest, join } = await stage(1, CACHE)
    await owner.put('large', 'old')
    guest.process.freeze()
    const calls = outcomesOf([guest.put('small', 1), guest.put('large', Buffer.alloc(50_000))])
    await join({ maxBytes: 20_000 })
    guest.process.thaw()
    expect([await calls, [...owner.keys()]]).toEqual([[true, true], ['small']])
  })
})

test('a cap is refused while a handle is open without one, in any process and after a takeover', async () => {
  const { site, owner, guest, join, idle } = await stage()
  const tool = await join({ maxBytes: Symbol.for('firkin.asStored') })
  await expect(owner.process.open({ maxBytes: 50_000 })).rejects.toMatchObject({
    code: 'FIRKIN_INVALID_ARGUMENT',
  })
  await owner.close()
  await site.until(() => site.owner)
  await idle(100)
  await expect(join({ maxBytes: 50_000 })).rejects.toMatchObject({ code: 'FIRKIN_INVALID_ARGUMENT' })
  await guest.close()
  await Promise.all([join({ maxBytes: 50_000 }), join({ maxBytes: 50_000 })])
  await expect(tool.put('large', Buffer.alloc(60_000))).rejects.toMatchObject({
    code: 'FIRKIN_VALUE_TOO_LARGE',
  })
})

test('guests that come and go make no more shapes than the owner would @long', async () => {
  const shapesAfterRuns = async (storeOf) => {
    const scene = await stage(0, { merge: { auto: false }, sync: false })
    for (let run = 0; run < 8; run++) {
      const store = await storeOf(scene)
      await Promise.all(
        Array.from({ length: 80 }, (_, save) => store.put('cart', { [`item${run}-${save >> 2}`]: save })),
      )
    }
    return engines.get(scene.owner).contents.shapes.size
  }
  expect(await shapesAfterRuns(({ join }) => join())).toBe(await shapesAfterRuns(({ owner }) => owner))
})

describe('while the owner is stopped', () => {
  test.each([
    ['an incremental backup', (guest, signal) => guest.backup('/data/copy', { incremental: true, signal })],
    [
      'a backup behind a write',
      (guest, signal) => (void guest.put('a', 1), guest.backup('/data/copy', { signal })),
    ],
    ['a merge behind a write', (guest, signal) => (void guest.put('a', 1), guest.merge({ signal }))],
  ])('a signal ends %s', async (_, call) => {
    const { site, owner, guest, idle } = await stage()
    owner.process.freeze()
    const stop = new AbortController()
    const calling = call(guest, stop.signal).catch((reason) => reason)
    await idle(10)
    stop.abort('enough')
    expect(await site.ends(calling)).toBe('enough')
    owner.process.thaw()
    await guest.close()
    expect(guest.process.fs.names('/data')).toEqual(['store'])
  })

  test('a guest whose writes are on the disk can close', async () => {
    const { site, owner, guest } = await stage()
    await guest.put('key', 1)
    owner.process.freeze()
    expect(await site.ends(guest.close())).toBeUndefined()
  })
})

test("a guest's stats have the owner's figures for syncs, merges and checkpoints", async () => {
  const { owner, guest, join, idle } = await stage()
  for (const label of ['old', 'new']) await fill(guest, 30, label)
  await owner.merge()
  await idle(2000)
  const { sync, merge, checkpoint, diskBytes } = owner.stats()
  expect([sync.count, merge.completed, checkpoint.completed]).not.toContain(0)
  for (const store of [guest, await join()])
    expect(store.stats()).toMatchObject({ sync, merge, checkpoint, diskBytes })
})

test("a guest's unsynced writes are synced when its process exits", async () => {
  const { site, owner, guest } = await stage(1, { ...MANUAL, sync: false })
  await guest.put('first', 1)
  await guest.clear()
  await fill(guest, 40, 'over a rotation')
  owner.process.freeze()
  guest.process.exit()
  const root = site.root.afterPowerCut(new Random(1), 0, false)
  const store = await new Machine(1, { root }).open()
  expect([store.size, store.has('first')]).toEqual([40, false])
})

test.each(['owner', 'guest'])('a clear on the %s is synced unless it says otherwise', async (role) => {
  const scene = await stage()
  const { syncer } = engines.get(scene.owner).member.engine.log
  const isSyncedAfter = async (options) => {
    await scene[role].put('key', 1)
    await scene[role].clear(options)
    return syncer.version === scene.owner.version
  }
  expect([await isSyncedAfter({ sync: false }), await isSyncedAfter()]).toEqual([false, true])
})

describe.each([
  ['no file can grow', NO_ROOM],
  ['no byte can be written', /^write /],
  ['no file can be made either', NO_ROOM_AT_ALL],
])('on a disk where %s', (_, full) => {
  test.each(['has closed', 'was killed', 'is running'])(
    'handles open and read if the last owner %s, and write once there is room',
    async (fate) => {
      const { site, owner, join } = await stage(0)
      await owner.put('key', 1)
      if (fate === 'has closed') await owner.close()
      if (fate === 'was killed') owner.process.kill()
      site.full = full
      const [one, two] = await site.ends(Promise.all([join(), join()]))
      expect([one.get('key'), two.get('key')]).toEqual([1, 1])
      await expect(site.ends(one.put('key', 2))).rejects.toMatchObject({
        code: 'FIRKIN_IO',
        cause: { code: 'ENOSPC' },
      })
      site.full = undefined
      await site.ends(one.put('key', 3))
      expect(two.get('key')).toBe(3)
      await site.ends(two.increment('key'))
      expect(one.get('key')).toBe(4)
    },
  )
})

describe('with hundreds of partitions', () => {
  async function stageMany() {
    const scene = await stage(0, { ...MANUAL, cacheSize: 0, sync: false })
    const write = (label) =>
      Promise.all(
        Array.from({ length: 300 }, (_, index) => scene.owner.put(`key${index}`, label.padEnd(3000, '.'))),
      )
    await write('old')
    await scene.owner.sync()
    const guest = await scene.join()
    const openFiles = () =>
      [...guest.process.fs.descriptors.values()].filter(({ path }) => !INDEX_FILE.test(basename(path))).length
    return { ...scene, guest, write, openFiles }
  }
  const labelsIn = (reads) => [...new Set(Array.from(reads.values(), (value) => value.slice(0, 3)))]

  test('a guest keeps to the limit of open files, also once it is the owner', async () => {
    const { owner, guest, openFiles } = await stageMany()
    expect([labelsIn(guest), guest.stats().partitions.length > 250]).toEqual([['old'], true])
    expect(openFiles()).toBeLessThan(140)
    await owner.close()
    await guest.put('key0', 'old')
    expect([isOwner(guest), labelsIn(guest)]).toEqual([true, ['old']])
    expect(openFiles()).toBeLessThan(140)
  })

  test("a merge takes nothing from a stopped guest's snapshot, and its inputs go once the guest runs @long", async () => {
    const { site, owner, guest, write, openFiles } = await stageMany()
    const snapshot = guest.snapshot()
    guest.process.freeze()
    await write('new')
    await owner.merge()
    let seen
    guest.process.thaw(() => (seen = [labelsIn(snapshot), labelsIn(guest)]))
    expect(seen).toEqual([['old'], ['new']])
    await site.until(() => !owner.process.fs.names(STORE).includes('values.1'))
    expect(labelsIn(snapshot)).toEqual(['old'])
    snapshot.close()
    await site.until(() => openFiles() < 140)
  })

  test('a guest that slept through a merge and a takeover reads the present @long', async () => {
    const { owner, guest, join, write } = await stageMany()
    guest.process.freeze()
    await write('new')
    await owner.merge()
    await owner.close()
    await join()
    let seen
    guest.process.thaw(() => (seen = labelsIn(guest)))
    expect(seen).toEqual(['new'])
  })
})
