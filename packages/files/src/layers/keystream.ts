import { Buffer } from 'node:buffer'
import { type Cipher, createCipheriv, type KeyObject } from 'node:crypto'

const BLOCK_BYTES = 16
const SKIPPED = new Uint8Array(BLOCK_BYTES)
/** Up to this length, encrypting the counters and xoring them in here is quicker than making a cipher. */
const SHORT_BYTES = 1024

const counters = new DataView(new ArrayBuffer(SHORT_BYTES + BLOCK_BYTES))
/** `firstCounters[n]` is a view of the first `n` blocks of `counters`. */
const firstCounters = Array.from(
  { length: counters.byteLength / BLOCK_BYTES + 1 },
  (_, blocks) => new Uint8Array(counters.buffer, 0, blocks * BLOCK_BYTES),
)

/** AES-256 in counter mode, counting blocks from the start of a file. No position may be used for two contents. */
export class Keystream {
  readonly #key: KeyObject
  /** Making a cipher costs more than a small write, so this one is kept while each call starts where the last ended. */
  #cipher: Cipher | undefined
  #position = -1
  /** Bare AES, which has no position and so serves every short read. It sees only counters, never contents. */
  #blockCipher: Cipher | undefined

  constructor(key: KeyObject) {
    this.#key = key
  }

  /** Encrypts, or decrypts, the bytes that belong at `position`. The result is a new buffer. */
  apply(bytes: Uint8Array, position: number): Buffer {
    if (position !== this.#position) this.#seek(position)
    // After a throw, there is no telling how far the cipher has got.
    this.#position = -1
    const result = this.#cipher!.update(bytes)
    this.#position = position + bytes.length
    return result
  }

  /** As `apply`, but changes the bytes themselves. */
  applyInPlace(bytes: Uint8Array, start: number, length: number, position: number): void {
    if (length > SHORT_BYTES)
      return bytes.set(this.apply(bytes.subarray(start, start + length), position), start)
    const skipped = position % BLOCK_BYTES
    const stream = this.#blocks(
      (position - skipped) / BLOCK_BYTES,
      Math.ceil((skipped + length) / BLOCK_BYTES),
    )
    for (let index = 0; index < length; index++) bytes[start + index] ^= stream[skipped + index]
  }

  #blocks(first: number, count: number): Buffer {
    for (let rank = 0; rank < count; rank++) {
      const end = (rank + 1) * BLOCK_BYTES
      counters.setUint32(end - 8, (first + rank) / 2 ** 32)
      counters.setUint32(end - 4, first + rank)
    }
    this.#blockCipher ??= createCipheriv('aes-256-ecb', this.#key, null).setAutoPadding(false)
    return this.#blockCipher.update(firstCounters[count])
  }

  #seek(position: number): void {
    const counter = Buffer.allocUnsafe(BLOCK_BYTES).fill(0)
    counter.writeUIntBE(Math.floor(position / BLOCK_BYTES), BLOCK_BYTES - 6, 6)
    this.#position = -1
    this.#cipher = createCipheriv('aes-256-ctr', this.#key, counter)
    if (position % BLOCK_BYTES > 0) this.#cipher.update(SKIPPED.subarray(0, position % BLOCK_BYTES))
  }
}
