/**
 * A `hashtable` file is a split-block Bloom filter over the keys of its `keys` file: a key's hash picks one bucket of
 * eight words, and one bit in each. It is a twentieth of that file's size, so it stays in memory, and with one cache
 * miss spares 99 in 100 searches for a key that is not there.
 */
import { Block } from '@firkin/base'
import { PAYLOAD_BYTES, type Sectors, type SectorWriter } from './sectors.js'

const BUCKET_BYTES = 32
const BUCKETS_A_SECTOR = Math.floor(PAYLOAD_BYTES / BUCKET_BYTES)
const BITS_A_KEY = 12
const KEYS_A_SECTOR = (BUCKETS_A_SECTOR * BUCKET_BYTES * 8) / BITS_A_KEY
/** 2^32 over the golden ratio. A word's bit is the top five bits of the hash, once it is multiplied by this again. */
const MULTIPLIER = 0x9e3779b1 | 0

function bucketOf(hash: number, sectors: number): number {
  return Math.floor((hash >>> 0) * ((sectors * BUCKETS_A_SECTOR) / 2 ** 32)) | 0
}

export function writeFilter(out: SectorWriter, hashes: Int32Array): void {
  const sectors = Math.ceil(hashes.length / KEYS_A_SECTOR)
  const filter = new Block(Buffer.alloc(sectors * PAYLOAD_BYTES))
  const { view } = filter
  for (let index = 0; index < hashes.length; index++) {
    const bucket = bucketOf(hashes[index], sectors)
    const start =
      ((bucket / BUCKETS_A_SECTOR) | 0) * PAYLOAD_BYTES + (bucket % BUCKETS_A_SECTOR) * BUCKET_BYTES
    for (let at = start, mixed = hashes[index]; at < start + BUCKET_BYTES; at += 4) {
      mixed = Math.imul(mixed, MULTIPLIER)
      view.setInt32(at, view.getInt32(at, true) | (1 << (mixed >>> 27)), true)
    }
  }
  out.add(filter, filter.bytes.length)
}

/** `false` only if no key has this hash. `fileSectors` counts the file's header too. */
export function mayHaveHash(source: Sectors, fileSectors: number, hash: number): boolean {
  const bucket = bucketOf(hash, fileSectors - 1)
  source.load(1 + ((bucket / BUCKETS_A_SECTOR) | 0))
  const { view } = source.block
  const start = source.start + (bucket % BUCKETS_A_SECTOR) * BUCKET_BYTES
  // No branch depends on the bucket until the end, so the processor can go on to the next run's while it waits for this one.
  let found = 1
  for (let at = start, mixed = hash; at < start + BUCKET_BYTES; at += 4) {
    mixed = Math.imul(mixed, MULTIPLIER)
    found &= view.getInt32(at, true) >> (mixed >>> 27)
  }
  return found !== 0
}
