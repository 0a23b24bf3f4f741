import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SEED } from '../../../test/support/seed.js'
import { addOffset, countOffsets, emptyOffsetSet, hasOffset, rankOf } from '../src/offset-set.js'

// Mostly the shortest records that there are, so that whole words of bits fill up.
const aSize = fc.oneof({ arbitrary: fc.constant(32), weight: 4 }, fc.integer({ min: 32, max: 3000 }))
const someRecords = fc.array(fc.record({ size: aSize, isLive: fc.boolean() }), {
  maxLength: 400,
  size: 'max',
})

test(`a set tells the live records from their neighbours, and ranks them (seed ${SEED})`, () => {
  const property = fc.property(fc.nat(100), someRecords, fc.boolean(), (start, drawn, allLive) => {
    let end = start
    const records = drawn.map(({ size, isLive }) => ({
      offset: (end += size) - size,
      isLive: isLive || allLive,
    }))
    const live = records.filter(({ isLive }) => isLive).map(({ offset }) => offset)
    const set = emptyOffsetSet(end)
    for (const offset of live.toReversed()) addOffset(set, offset)

    expect(countOffsets(set)).toBe(live.length)
    expect(records.map(({ offset }) => offset).filter((offset) => hasOffset(set, offset))).toEqual(live)
    expect(live.map((offset) => rankOf(set, offset))).toEqual([...live.keys()])
  })
  fc.assert(property, { seed: SEED })
})

test('a set reaches the end of the largest partition', () => {
  const last = 2 ** 31 - 33
  const set = emptyOffsetSet(last + 32)
  for (const offset of [last, 64]) addOffset(set, offset)
  expect([countOffsets(set), hasOffset(set, last), rankOf(set, last)]).toEqual([2, true, 1])
})
