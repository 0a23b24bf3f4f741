/** Keys and values as functions of a number, so that any process can check what another one wrote. */
import { mix, Random } from './random.js'

export const KEY_BYTES = 16
export const VALUE_BYTES = 100
export const LARGE_VALUE_BYTES = 4096
/** Firkin's header and CRC. */
export const RECORD_OVERHEAD_BYTES = 32

/** A value starts with a tag that its key decides, the variant that its write chose, and a counter. */
export const TAG_AT = 0
export const VARIANT_AT = 1
export const COUNTER_AT = 2
export const TAGS = 64
export const VARIANTS = 64

const DIGITS = Buffer.from('0123456789abcdef')
const keyBytes = Buffer.alloc(KEY_BYTES)

/** Sixteen hexadecimal digits, as a flat string. The first eight are `mix(id)`, so no two ids share a key. */
export function keyOf(id: number): string {
  const high = mix(id)
  const low = mix(high ^ 0x5bd1e995)
  for (let digit = 0; digit < 8; digit++) {
    keyBytes[digit] = DIGITS[(high >>> (28 - 4 * digit)) & 15]
    keyBytes[digit + 8] = DIGITS[(low >>> (28 - 4 * digit)) & 15]
  }
  return keyBytes.toString('latin1')
}

/** The `mix(id)` of a key. Keys sort as these do. */
export function positionOf(key: string): number {
  return parseInt(key.slice(0, 8), 16)
}

export function tagOf(id: number): number {
  return mix(id) % TAGS
}

/** Incompressible values. A key has many to choose from, since SQLite skips a write that changes nothing. */
export class Values {
  private readonly pool: Buffer[]

  constructor(readonly bytes: number = VALUE_BYTES) {
    const random = new Random(bytes)
    const slab = Buffer.alloc(TAGS * VARIANTS * bytes)
    for (let at = 0; at < slab.length; at++) slab[at] = random.below(256)
    this.pool = Array.from({ length: TAGS * VARIANTS }, (_, index) => {
      const value = slab.subarray(index * bytes, (index + 1) * bytes)
      value[TAG_AT] = index % TAGS
      value[VARIANT_AT] = Math.floor(index / TAGS)
      value.writeUInt32LE(0, COUNTER_AT)
      return value
    })
  }

  of(id: number, variant = 0): Buffer {
    return this.pool[tagOf(id) + TAGS * (variant % VARIANTS)]
  }
}

/** Changes the value in place, so it must be the caller's own copy. */
export function incremented(value: Buffer): Buffer {
  value.writeUInt32LE(value.readUInt32LE(COUNTER_AT) + 1, COUNTER_AT)
  return value
}
