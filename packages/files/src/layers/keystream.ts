import { type Cipher, createCipheriv, type KeyObject } from 'node:crypto'

const BLOCK_BYTES = 16
const SKIPPED = new Uint8Array(BLOCK_BYTES)

/** AES-256 in counter mode, counting blocks from the start of a file. No position may be used for two contents. */
export class Keystream {
  readonly #key: KeyObject
  /** Making a cipher costs more than a small write, so this one is kept while each call starts where the last ended. */
  #cipher: Cipher | undefined
  #position = -1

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

  #seek(position: number): void {
    const counter = Buffer.allocUnsafe(BLOCK_BYTES).fill(0)
    counter.writeUIntBE(Math.floor(position / BLOCK_BYTES), BLOCK_BYTES - 6, 6)
    this.#position = -1
    this.#cipher = createCipheriv('aes-256-ctr', this.#key, counter)
    if (position % BLOCK_BYTES > 0) this.#cipher.update(SKIPPED.subarray(0, position % BLOCK_BYTES))
  }
}
