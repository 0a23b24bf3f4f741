import { readFileSync } from 'node:fs'
import { layoutOf, SECTOR_BYTES } from '@firkin/runs'
import { expect, test } from 'vitest'
import { entryOf, sectorsOf, Shelf, times } from './runs.js'

function keysFile() {
  const shelf = new Shelf()
  const [segment] = shelf.write(times(300, (index) => entryOf(`key${1000 + index}`)))
  return { segment, bytes: readFileSync(shelf.pathOf(segment, 'keys')), ...layoutOf(segment, 'keys') }
}

const damagedAt = (sector) =>
  expect.objectContaining({ code: 'FIRKIN_CORRUPT', offset: sector * SECTOR_BYTES })

test('a flipped bit anywhere in a sector fails that sector, and no other', () => {
  const { bytes, token } = keysFile()
  const sectors = sectorsOf(bytes, token)
  for (let at = SECTOR_BYTES; at < 2 * SECTOR_BYTES; at++) {
    bytes[at] ^= 1 << (at % 8)
    expect(() => sectors.load(1)).toThrow(damagedAt(1))
    for (const sound of [0, 2]) sectors.load(sound)
    bytes[at] ^= 1 << (at % 8)
  }
})

test("a sector does not pass in another's place, nor in another file", () => {
  const { bytes, token, segment } = keysFile()
  expect(() => sectorsOf(bytes, layoutOf(segment, 'hashtable').token).load(1)).toThrow(damagedAt(1))
  bytes.copyWithin(SECTOR_BYTES, 2 * SECTOR_BYTES, 3 * SECTOR_BYTES)
  expect(() => sectorsOf(bytes, token).load(1)).toThrow(damagedAt(1))
})

test('a sector that is zeroed or cut short is damaged', () => {
  const { bytes, token, sectors } = keysFile()
  expect(() => sectorsOf(bytes.subarray(0, -1), token).load(sectors - 1)).toThrow(damagedAt(sectors - 1))
  expect(() => sectorsOf(bytes.fill(0), token).load(1)).toThrow(damagedAt(1))
})
