import { compactLayers, EntryKind, walkLayers } from '@firkin/runs'
import { describe, expect, test } from 'vitest'
import { effort } from '../../../test/support/effort.js'
import { Random, SEED } from '../../../test/support/seed.js'
import { entryOf, keyIn, rowsOf, Shelf, times } from './runs.js'

const NO_HISTORY = { versions: 0, ageMs: 0, now: 1e6, version: 1e6, mayForget: true }
const goOn = async () => true
const sum = (entries, field) => entries.reduce((total, entry) => total + entry[field], 0)

function imageOf(writes) {
  for (const job = rowsOf(writes).copy(); ;) {
    const { done, value } = job.next()
    if (done) return value
  }
}

function compact(shelf, layers, { segmentBytes, pause = goOn, relocate } = {}) {
  const all = { tables: [], runs: [], rules: NO_HISTORY, stepEntries: 16, ...layers }
  return compactLayers(shelf.folder, all, shelf.output(segmentBytes), pause, relocate)
}

/** Puts and deletes, oldest first, as the key directory enters them. A write's time is its version. */
function randomWrites(random, hasHistory) {
  const last = new Map()
  const keyCount = random.pick([3, 60])
  return times(random.below(300), (index) => {
    const [key, version] = [`key${random.below(keyCount)}`, index + 1]
    const wasPresent = last.get(key)?.kind === EntryKind.Put
    const isPut = !wasPresent || random.chance(0.6)
    const isLinked = hasHistory && last.has(key)
    const entry = entryOf(key, {
      kind: isPut ? EntryKind.Put : hasHistory ? EntryKind.Tombstone : EntryKind.Deleted,
      ...((isPut || hasHistory) && {
        partition: 1 + random.below(3),
        offset: version,
        size: 1 + random.below(99),
      }),
      version,
      timestamp: hasHistory ? version : 0,
      weight: isPut - wasPresent,
      isLinked,
      releasedOlder: wasPresent && !isLinked,
    })
    last.set(key, entry)
    return entry
  })
}

/** The writes that reads can still need: each key's newest and its history, unless that is a delete and nothing else. */
function needed(writes, { versions, ageMs, now }) {
  return [...new Set(writes.map(({ key }) => key))].sort().flatMap((key) => {
    const all = writes.filter((write) => write.key === key).reverse()
    const kept = all.filter(
      (_, rank) => rank === 0 || (rank <= versions && all[rank - 1].timestamp + ageMs > now),
    )
    return kept.length === 1 && kept[0].kind !== EntryKind.Put ? [] : kept
  })
}

describe.each([
  ['no history', 0, 0],
  ['two versions', 2, Infinity],
  ['an age', Infinity, 100],
  ['both limits', 3, 100],
])(`with %s (seed ${SEED})`, (_, versions, ageMs) => {
  test('flushes and compactions in any order keep every count, and end with what reads need', async () => {
    const [random, shelf] = [new Random(SEED), new Shelf()]
    for (let round = 0; round < effort(15, 60); round++) {
      const writes = randomWrites(random, versions > 0)
      const rules = { versions, ageMs, now: 0, version: writes.length }
      const released = { entries: 0, bytes: 0 }
      const runs = []
      const join = async (tables, start, count) => {
        const mayForget = !runs.slice(start + count).some((run) => run.some(({ hasHistory }) => hasHistory))
        const layers = { tables, runs: runs.slice(start, start + count), rules: { ...rules, mayForget } }
        const outcome = await compact(shelf, layers, { segmentBytes: random.pick([2048, Infinity]) })
        runs.splice(start, count, outcome.run)
        for (const field of ['entries', 'bytes'])
          released[field] += sum([...outcome.released.values()], field)
      }
      for (let done = 0; done < writes.length;) {
        const table = writes.slice(done, (done += 1 + random.below(150)))
        rules.now = table.at(-1).timestamp
        await join([imageOf(table)], 0, random.below(2))
        if (random.chance(0.3)) await join([], random.below(runs.length), 2)
        const entries = runs.flatMap((run) => shelf.read(run))
        const present = needed(writes.slice(0, done), NO_HISTORY)
        expect(needed(entries.toReversed(), NO_HISTORY).map(({ version }) => version)).toEqual(
          present.map(({ version }) => version),
        )
        for (const { key } of table.slice(0, 5))
          expect(
            sum(
              entries.filter((entry) => entry.key === key),
              'weight',
            ),
          ).toBe(+present.some((put) => put.key === key))
      }
      await join([], 0, runs.length)

      const [found, expected] = [shelf.read(runs[0]), needed(writes, rules)]
      const brief = ({ key, kind, version, partition, offset, size }) =>
        [key, kind, version, partition, offset, size].join()
      // A key may be forgotten before it is put again, and then its history does not begin with the delete.
      const isTelling = ({ key, kind }, at, all) => kind === EntryKind.Put || all[at + 1]?.key === key
      expect(found.filter(isTelling).map(brief)).toEqual(expected.filter(isTelling).map(brief))
      // Without a history, the write that replaces a record has released it already.
      const dropped =
        versions > 0 ? writes.filter((write) => !found.some(({ version }) => version === write.version)) : []
      expect(released).toEqual({ entries: dropped.length, bytes: sum(dropped, 'size') })
    }
  })
})

const putsOf = (first, count) =>
  times(count, (index) => entryOf(`key${100_000 + first + index}`, { version: 1 + first + index, weight: 1 }))

test('a delete stays for as long as an older run has what it deleted', async () => {
  const shelf = new Shelf()
  const older = shelf.write(putsOf(0, 1))
  const remove = entryOf('key100000', {
    kind: EntryKind.Deleted,
    version: 2,
    weight: -1,
    releasedOlder: true,
  })
  const { run } = await compact(shelf, { tables: [imageOf([remove])] })
  expect(shelf.read(run)).toEqual([remove])
  expect((await compact(shelf, { runs: [run, older] })).run).toEqual([])
})

test.each([
  ['within the age', 1500, 2],
  ['past it', 2000, 0],
])('an expired put is history %s', async (_, now, kept) => {
  const shelf = new Shelf()
  const put = entryOf('key', { version: 1, partition: 7, size: 50, expiresAt: 1000, timestamp: 1, weight: 1 })
  const expired = { ...put, kind: EntryKind.Expired, timestamp: 0, weight: -1 }
  const rules = { ...NO_HISTORY, versions: Infinity, ageMs: 1000, now }
  const { run, released, forgottenThrough } = await compact(shelf, {
    tables: [imageOf([put, expired])],
    rules,
  })
  expect([shelf.read(run).length, run[0]?.pruneAt]).toEqual([kept, kept ? 2000 : undefined])
  expect([released.get(7)?.bytes, forgottenThrough.time]).toEqual(kept ? [undefined, 0] : [50, 1000])
})

test('segments that no other input reaches into are kept as they are, so ascending keys are written once', async () => {
  const shelf = new Shelf()
  const [older, newer] = [shelf.write(putsOf(0, 2000), 8192), shelf.write(putsOf(2000, 2000), 8192)]
  const overwrite = { ...putsOf(1000, 1)[0], version: 5000, weight: 0, releasedOlder: true }
  const { run } = await compact(
    shelf,
    { tables: [imageOf([overwrite])], runs: [newer, older] },
    { segmentBytes: 8192 },
  )
  expect([...older, ...newer].filter((segment) => !run.includes(segment))).toHaveLength(1)
  expect(shelf.read(run).map(({ version }) => version)).toEqual(
    times(4000, (at) => (at === 1000 ? 5000 : at + 1)),
  )
})

test('a relocation reaches every entry that a walk has shown', async () => {
  const shelf = new Shelf()
  const layers = {
    tables: [],
    runs: [shelf.write(putsOf(0, 2000), 8192)],
    rules: NO_HISTORY,
    stepEntries: 16,
  }
  const walked = []
  await walkLayers(shelf.folder, layers, (key) => walked.push([keyIn(key), 9]), goOn)
  const relocate = (entry) => void (entry.partition = 9)
  const { run } = await compact(shelf, layers, { segmentBytes: 8192, relocate })
  expect(walked).toHaveLength(2000)
  expect(shelf.read(run).map(({ key, partition }) => [key, partition])).toEqual(walked)
})

test('a compaction that is stopped at any pause gives nothing, and closes its files', async () => {
  const shelf = new Shelf()
  const { fs } = shelf.folder
  const [{ open, close }, descriptors] = [fs, new Set()]
  fs.open = (...call) => [...descriptors.add(open(...call))].at(-1)
  fs.close = (descriptor) => descriptors.delete(descriptor) && close(descriptor)
  const layers = { tables: [imageOf(putsOf(50, 200))], runs: [shelf.write(putsOf(0, 100))] }
  let pauses = 0
  for (let outcome; !outcome; pauses++) {
    let left = pauses
    outcome = await compact(shelf, layers, { segmentBytes: 2048, pause: async () => left-- > 0 })
    expect([descriptors.size, outcome === undefined]).toEqual([0, left < 0])
  }
  expect(pauses).toBeGreaterThan(10)
})
