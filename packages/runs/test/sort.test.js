import { ListMerge, RowCursor, sortRows } from '@firkin/runs'
import { describe, expect, test } from 'vitest'
import { effort } from '../../../test/support/effort.js'
import { Random, SEED } from '../../../test/support/seed.js'
import { entryOf, KEY_KINDS, rowsOf, times, walk } from './runs.js'

describe.each(Object.entries(KEY_KINDS))(`rows with keys of %s (seed ${SEED})`, (_, drawKey) => {
  /** A row's version is its number. */
  function forRows(check) {
    const random = new Random(SEED)
    for (let round = 0; round < effort(25, 150); round++) {
      const pool = times(1 + random.below(random.pick([3, 500])), () => drawKey(random))
      const keys = times(random.below(random.pick([12, 600])), () => random.pick(pool))
      const inOrder = (start, end) =>
        times(end - start, (at) => end - 1 - at).sort((a, b) =>
          keys[a] < keys[b] ? -1 : +(keys[a] > keys[b]),
        )
      const rows = rowsOf(keys.map((key, version) => entryOf(key, { version })))
      check({ rows, keys, inOrder, split: random.below(keys.length + 1), random })
    }
  }

  test('are sorted by key and then newest first, in one go or in two parts that are merged', () =>
    forRows(({ rows, inOrder, split, random }) => {
      const [older, newer] = [sortRows(rows, 0, split), sortRows(rows, split, rows.length)]
      expect([older.join(), newer.join()]).toEqual([
        inOrder(0, split).join(),
        inOrder(split, rows.length).join(),
      ])
      const merge = new ListMerge(rows, older, newer)
      let merged
      while (!merged) merged = merge.step(1 + random.below(100))
      expect(merged.join()).toBe(inOrder(0, rows.length).join())
    }))

  test('are walked without those that are undone or too new', () =>
    forRows(({ rows, keys, inOrder, split, random }) => {
      const undone = new Set(times(rows.length >> 2, () => random.below(rows.length)))
      for (const row of undone) rows.undo(row)
      const [probe, reverse] = [drawKey(random), random.chance(0.5)]
      const found = walk(new RowCursor(rows, sortRows(rows, 0, rows.length), split, reverse), probe)
      const expected = inOrder(0, split).filter((row) => !undone.has(row) && keys[row] < probe === reverse)
      expect(found.map(({ version }) => version).join()).toBe(
        (reverse ? expected.reverse() : expected).join(),
      )
    }))
})
