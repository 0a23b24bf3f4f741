import { createCipheriv, createDecipheriv, hkdfSync, randomBytes, timingSafeEqual } from 'node:crypto'
import { FirkinError } from '@firkin/base'
import type { EncryptionKey } from '@firkin/files'

const ALGORITHM = 'aes-256-gcm'
/** Keeps the derived keys apart from those of the store's files. */
const PURPOSE = 'firkin stream'
const SALT_BYTES = 32
const KEY_BYTES = 32
const NONCE_BYTES = 12
const CHECK_BYTES = 16
const TAG_BYTES = 16
const CIPHERTEXT_AT = SALT_BYTES + CHECK_BYTES

/**
 * Encrypts and authenticates what goes into one stream and its object store, with the store's key.
 *
 * A stream outlives its publishers, which share no counter, and may carry more messages than random 96-bit nonces
 * allow under one key. So each message has a key and a nonce of its own, derived from a random 256-bit salt.
 */
export class StreamCipher {
  readonly #key: Uint8Array | undefined

  constructor(
    private readonly stream: string,
    key: EncryptionKey | undefined,
  ) {
    this.#key = key?.reveal()
  }

  get hasKey(): boolean {
    return this.#key !== undefined
  }

  /** The salt, a check of the key, the ciphertext and the tag, to be joined. `context` is authenticated, and not included. */
  encrypt(plaintext: Uint8Array, context: Uint8Array): Buffer[] {
    const salt = randomBytes(SALT_BYTES)
    const { key, nonce, check } = this.#derive(salt)
    const cipher = createCipheriv(ALGORITHM, key, nonce).setAAD(context)
    return [salt, check, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]
  }

  /** Throws unless the bytes are what `encrypt` gave under this key and `context`. `subject` names them in that error. */
  decrypt(bytes: Uint8Array, context: Uint8Array, subject: string): Buffer {
    const tagAt = bytes.length - TAG_BYTES
    if (tagAt < CIPHERTEXT_AT) throw this.#altered(subject)
    const { key, nonce, check } = this.#derive(bytes.subarray(0, SALT_BYTES))
    if (!timingSafeEqual(check, bytes.subarray(SALT_BYTES, CIPHERTEXT_AT)))
      throw this.#wrongKey('is encrypted with another key')
    const decipher = createDecipheriv(ALGORITHM, key, nonce).setAAD(context).setAuthTag(bytes.subarray(tagAt))
    const plaintext = decipher.update(bytes.subarray(CIPHERTEXT_AT, tagAt))
    try {
      decipher.final()
    } catch {
      throw this.#altered(subject)
    }
    return plaintext
  }

  #derive(salt: Uint8Array): { key: Buffer; nonce: Buffer; check: Buffer } {
    if (!this.#key) throw this.#wrongKey('is encrypted, and this store is not')
    const checkAt = KEY_BYTES + NONCE_BYTES
    const derived = Buffer.from(hkdfSync('sha256', this.#key, salt, PURPOSE, checkAt + CHECK_BYTES))
    return {
      key: derived.subarray(0, KEY_BYTES),
      nonce: derived.subarray(KEY_BYTES, checkAt),
      check: derived.subarray(checkAt),
    }
  }

  #wrongKey(finding: string): FirkinError {
    return new FirkinError(
      'FIRKIN_WRONG_ENCRYPTION_KEY',
      `The stream "${this.stream}" ${finding}. Every publisher and replica needs the key of its first publisher ` +
        'as its own "encryptionKey".',
    )
  }

  #altered(subject: string): FirkinError {
    return new FirkinError(
      'FIRKIN_CORRUPT',
      `${subject} of the stream "${this.stream}" was damaged or altered, and is not used. Publish to a new stream.`,
    )
  }
}
