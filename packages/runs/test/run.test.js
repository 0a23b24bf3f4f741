import { NEVER } from '@firkin/record'
import { CursorMerge, EntryKind, KeyBuffer, NodeReader, RunCursor, SECTOR_BYTES } from '@firkin/runs'
import { describe, expect, test } from 'vitest'
import { effort } from '../../../test/support/effort.js'
import { Random, SEED } from '../../../test/support/seed.js'
import {
  entryAt,
  entryOf,
  find,
  hashOf,
  KEY_KINDS,
  keyIn,
  randomEntries,
  Shelf,
  spanOf,
  times,
  walk,
} from './runs.js'

const PAST_ALL = '\xff'.repeat(20)
/** Vitest's own comparison takes most of a second for thousands of objects. */
const expectSame = (found, expected) =>
  JSON.stringify(found) === JSON.stringify(expected) || expect(found).toEqual(expected)

describe.each(Object.entries(KEY_KINDS))(`a run with keys of %s (seed ${SEED})`, (_, drawKey) => {
  /** Calls `check` with runs of one entry to several levels, and with keys in and beside them. */
  function forRuns(check) {
    const [random, shelf] = [new Random(SEED), new Shelf()]
    for (let round = 0; round < effort(1, 5); round++) {
      for (const [count, segmentBytes] of [[1], [20, 1], [300, 4096], [effort(600, 5000)]]) {
        const entries = randomEntries(random, drawKey, count)
        const near = times(20, () => random.pick(entries).key)
        const probes = [
          '',
          PAST_ALL,
          ...near.flatMap((key) => [key, `${key.slice(0, 4000)}\0`, key.slice(0, -1), drawKey(random)]),
        ]
        check({ entries, run: shelf.open(shelf.write(entries, segmentBytes)), probes, random })
      }
    }
  }

  test('gives back what was written, from any key and in either direction', () =>
    forRuns(({ entries, run, probes }) => {
      const [forwards, backwards] = [new RunCursor(run, false), new RunCursor(run, true)]
      expectSame(walk(forwards, ''), entries)
      expectSame(walk(backwards, PAST_ALL), entries.toReversed())
      for (const probe of probes) {
        const rank = entries.filter(({ key }) => key < probe).length
        expectSame(walk(forwards, probe, 3), entries.slice(rank, rank + 3))
        expectSame(walk(backwards, probe, 3), entries.slice(Math.max(0, rank - 3), rank).reverse())
      }
    }))

  test("finds each key's newest entry, and no key that it lacks", () =>
    forRuns(({ entries, run, probes }) => {
      const newest = new Map(entries.toReversed().map((entry) => [entry.key, entry]))
      for (const key of [...newest.keys(), ...probes]) expectSame(find(run, key), newest.get(key))
    }))

  test('knows the weight of the entries below any key', () =>
    forRuns(({ entries, run, probes }) => {
      const weightBefore = (probe) =>
        entries.reduce((sum, { key, weight }) => sum + (key < probe ? weight : 0), 0)
      expect(probes.map((probe) => run.weightBefore(spanOf(probe)))).toEqual(probes.map(weightBefore))
    }))

  test('looks ahead of a cursor without moving it, and never behind', () =>
    forRuns(({ run, probes, random }) => {
      for (const probe of probes) {
        const reverse = random.chance(0.5)
        const cursor = new RunCursor(run, reverse)
        if (!cursor.seek(spanOf(probe))) continue
        const here = entryAt(cursor)
        const keys = [here.key, ...[1, 40, 1e6].map((entries) => keyIn(cursor.keyAhead(entries)))]
        expectSame(reverse ? keys.toReversed() : keys, keys.toSorted())
        expectSame(entryAt(cursor), here)
      }
    }))

  test('lists the deadlines of current puts in order, each with its leaf', () =>
    forRuns(({ entries, run }) => {
      const listed = new Set()
      for (const { deadlines, keys, stored } of run.segments) {
        const [leaf, key, due] = [new NodeReader(), new KeyBuffer(), []]
        for (let item = 0; deadlines.read(item).time < Infinity; item++) {
          due.push(deadlines.time)
          leaf.load(keys, deadlines.leaf, true)
          for (let index = 0; index < leaf.count; index++) {
            leaf.readKey(index, key)
            listed.add(`${due.at(-1)} ${keyIn(key)}`)
          }
        }
        expectSame([stored.nextDeadline, due], [due[0], due.toSorted((a, b) => a - b)])
        expectSame(
          due.map((time) => deadlines.rankOf(time)),
          due.map((time) => due.indexOf(time)),
        )
      }
      const expiring = entries.filter(
        ({ key, kind, expiresAt }, at) =>
          entries[at - 1]?.key !== key &&
          kind === EntryKind.Put &&
          expiresAt !== NEVER &&
          expiresAt < Date.UTC(2500, 0),
      )
      expect(expiring.filter(({ key, expiresAt }) => !listed.has(`${expiresAt} ${key}`))).toEqual([])
    }))

  test('is merged with others by key, and then newest first', () => {
    const [random, shelf] = [new Random(SEED), new Shelf()]
    const pool = times(200, () => drawKey(random))
    const layers = [100, 1, 200, 30].map((count) => randomEntries(random, () => random.pick(pool), count))
    const runs = layers.map((entries) => shelf.open(shelf.write(entries, 4096)))
    const expected = layers.flat().sort((a, b) => (a.key < b.key ? -1 : +(a.key > b.key)))
    for (const reverse of [false, true]) {
      const merge = new CursorMerge(
        runs.map((run) => new RunCursor(run, reverse)),
        reverse,
      )
      const found = []
      for (merge.seek(spanOf(reverse ? PAST_ALL : '')); merge.head; merge.step())
        found.push(entryAt(merge.head))
      expectSame(reverse ? found.reverse() : found, expected)
    }
  })
})

describe(`a run of 20,000 random keys of 16 bytes (seed ${SEED})`, () => {
  function largeRun() {
    const [random, shelf, loads] = [new Random(SEED), new Shelf(), { count: 0 }]
    const draw = () => KEY_KINDS['random bytes'](random)
    const keys = times(20_000, draw).sort()
    const placed = () => ({ partition: 1 + random.below(20), offset: random.below(2 ** 26), size: 148 })
    const stored = shelf.write(
      keys.map((key) => entryOf(key, { ...placed(), version: random.below(1e7), weight: 1 })),
    )
    return { keys, draw, loads, stored, run: shelf.open(stored, () => loads.count++) }
  }

  test('takes no more than 36 bytes a key, and a lookup reads its filter and one node of each level @long', () => {
    const { keys, run, loads, stored } = largeRun()
    const [{ keySectors, filterSectors, depth }] = stored
    expect(((keySectors + filterSectors) * SECTOR_BYTES) / keys.length).toBeLessThan(36)
    expect(depth).toBe(2)
    for (const key of keys.slice(0, 2000)) find(run, key)
    expect(loads.count / 2000).toBeLessThan(4.1)
  })

  test('turns away 98 in 100 absent keys by its filter @long', () => {
    const { draw, run } = largeRun()
    expect(times(10_000, draw).filter((key) => run.segments[0].mayHave(hashOf(key))).length).toBeLessThan(200)
  })
})

test("a key's entries are never split between segments", () => {
  const entries = ['a', 'b', 'c'].flatMap((key) => times(500, (version) => entryOf(key, { version })))
  expect(new Shelf().write(entries, 1).map(({ entries }) => entries)).toEqual([500, 500, 500])
})

test.each([0, 1, 70, 9000, 19_999])(
  'a cursor skips %i of 20,000 versions of a key by halving @long',
  (skipped) => {
    const shelf = new Shelf()
    const entries = [entryOf('a'), ...times(20_000, (version) => entryOf('hot', { version })), entryOf('z')]
    let loads = 0
    const cursor = new RunCursor(
      shelf.open(shelf.write(entries), () => loads++),
      false,
    )
    cursor.seek(spanOf('hot'))
    cursor.skipWhile(({ version }) => version <= skipped)
    const { key, version } = entryAt(cursor)
    expect([key, version <= skipped, version > skipped - 200, loads < 50]).toEqual(['hot', true, true, true])
  },
)
