import { Block } from '@firkin/base'
import { Draft, RecordType, ValueType } from '@firkin/record'
import { expect, test } from 'vitest'
import { Random, SEED } from '../../../test/support/seed.js'
import { endOfSoundRecords } from '../src/sound-records.js'

const SALT = 0x1234_5678

/** Returns the block, and where each record ends. */
function recordsOf(valueSizes, saltOf = () => SALT) {
  const ends = []
  const records = valueSizes.map((size, index) => {
    const draft = new Draft()
    draft.describe(RecordType.Put, { block: Block.of(Buffer.from('key')), size: 3 }, 0)
    draft.setValue(Buffer.alloc(size, index), ValueType.Bytes)
    ends.push((ends.at(-1) ?? 0) + draft.size)
    return draft.toBytes(saltOf(index))
  })
  return { block: Block.of(Buffer.concat(records)), ends }
}

test(`the whole records of any length of a block are sound, and left as they were (seed ${SEED})`, () => {
  const random = new Random(SEED)
  const { block, ends } = recordsOf(Array.from({ length: 12 }, () => random.below(200)))
  const before = Buffer.from(block.bytes)
  for (let length = 0; length <= before.length; length++)
    expect(endOfSoundRecords(block, length, SALT)).toBe(ends.findLast((end) => end <= length) ?? 0)
  expect(block.bytes.equals(before)).toBe(true)
})

test('no record with a flipped bit counts as sound', () => {
  const { block, ends } = recordsOf([0, 7, 300, 40])
  const { bytes } = block
  for (let bit = 0; bit < 8 * bytes.length; bit++) {
    bytes[bit >>> 3] ^= 1 << (bit & 7)
    const recordStart = ends.findLast((end) => end <= bit >>> 3) ?? 0
    expect([0, recordStart]).toContain(endOfSoundRecords(block, bytes.length, SALT))
    bytes[bit >>> 3] ^= 1 << (bit & 7)
  }
})

test('the same damage to two records of one size does not cancel out', () => {
  const { block, ends } = recordsOf([50, 50])
  for (const end of ends) block.bytes[end - 10] ^= 1
  expect(endOfSoundRecords(block, ends[1], SALT)).toBe(0)
})

test.each([0, 1, 2])("another store's record is not sound in place %i", (place) => {
  const { block, ends } = recordsOf([10, 10, 10], (index) => (index === place ? SALT + 1 : SALT))
  expect(endOfSoundRecords(block, ends[2], SALT)).toBe(0)
})
