/**
 * A `hashtable` file has a one-byte tag for each key of its `keys` file, found by linear probing within one sector. It is
 * a twentieth of that file's size, so it stays in memory, and spares 98 in 100 searches for a key that is not there.
 */
import { Block } from '@firkin/base'
import { PAYLOAD_BYTES, type Sectors, type SectorWriter } from './sectors.js'

const KEYS_A_SECTOR = (2 * PAYLOAD_BYTES) / 3

/** 0 marks a slot that is free. */
function tagOf(hash: number): number {
  return hash & 0xff || 1
}

function homeOf(hash: number, sectors: number): number {
  return Math.floor((hash >>> 8) * ((sectors * PAYLOAD_BYTES) / 2 ** 24))
}

/** The slot in a sector that has the tag, or else the free one where it would go. -1 if the sector is full. */
function probe(bytes: Uint8Array, start: number, home: number, tag: number): number {
  for (
    let left = PAYLOAD_BYTES, slot = home;
    left > 0;
    left--, slot = slot + 1 < PAYLOAD_BYTES ? slot + 1 : 0
  ) {
    if (bytes[start + slot] === tag || bytes[start + slot] === 0) return start + slot
  }
  return -1
}

export function writeTags(out: SectorWriter, hashes: Int32Array): void {
  const sectors = Math.ceil(hashes.length / KEYS_A_SECTOR)
  const slots = Buffer.alloc(sectors * PAYLOAD_BYTES)
  for (let index = 0; index < hashes.length; index++) {
    const tag = tagOf(hashes[index])
    const home = homeOf(hashes[index], sectors)
    const slot = probe(slots, home - (home % PAYLOAD_BYTES), home % PAYLOAD_BYTES, tag)
    if (slot >= 0) slots[slot] = tag
  }
  out.add(new Block(slots), slots.length)
}

/** `false` only if no key has this hash. `fileSectors` counts the file's header too. */
export function mayHaveTag(source: Sectors, fileSectors: number, hash: number): boolean {
  const home = homeOf(hash, fileSectors - 1)
  const sector = (home / PAYLOAD_BYTES) | 0
  source.load(1 + sector)
  const { bytes } = source.block
  const slot = probe(bytes, source.start, home - sector * PAYLOAD_BYTES, tagOf(hash))
  return slot < 0 || bytes[slot] !== 0
}
