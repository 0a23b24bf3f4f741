import { createCipheriv, createSecretKey } from 'node:crypto'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SEED } from '../../../test/support/seed.js'
import { Keystream } from '../src/layers/keystream.js'

const key = createSecretKey(Buffer.alloc(32, 7))

function inCounterMode(bytes, position) {
  const counter = Buffer.alloc(16)
  counter.writeBigUInt64BE(BigInt(position) / 16n, 8)
  const skipped = Buffer.alloc(position % 16)
  return createCipheriv('aes-256-ctr', key, counter)
    .update(Buffer.concat([skipped, bytes]))
    .subarray(skipped.length)
}

test(`short and long reads, in any order, are decrypted as AES-CTR would (seed ${SEED})`, () => {
  const keystream = new Keystream(key)
  const length = fc.oneof(fc.nat(40), fc.integer({ min: 1000, max: 1050 }), fc.nat(5000))
  // Block 2^32 is where a counter's lower word carries.
  const position = fc.tuple(fc.constantFrom(0, 2 ** 32 - 600, 2 ** 36 - 600), fc.nat(1200))
  fc.assert(
    fc.property(length, position, (length, [base, offset]) => {
      const bytes = Buffer.alloc(length + 6, 'contents')
      const expected = Buffer.from(bytes)
      inCounterMode(bytes.subarray(3, -3), base + offset).copy(expected, 3)
      keystream.applyInPlace(bytes, 3, length, base + offset)
      expect(bytes.toString('hex')).toBe(expected.toString('hex'))
    }),
    { seed: SEED, numRuns: 500 },
  )
})
