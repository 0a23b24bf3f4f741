import { createSecretKey, hkdfSync, type KeyObject, randomBytes, timingSafeEqual } from 'node:crypto'
import { basename } from 'node:path'
import { isUint8Array } from 'node:util/types'
import { copyOptions, FirkinError, invalidArgument, isObject, type Rule, withAdvice } from '@firkin/base'
import { Keystream } from './keystream.js'

const KEY_BYTES = 32
const NONCE_BYTES = 32
const CHECK_BYTES = 16
const PURPOSE = 'firkin file'

/** The rule for an encryption key. It throws its own error, since the usual refusal quotes the value. */
export const anEncryptionKey: Rule = {
  expected: `${KEY_BYTES} bytes, or null for none`,
  accepts(value, name) {
    if (value === null || (isUint8Array(value) && value.length === KEY_BYTES)) return true
    const found = isUint8Array(value) ? `, not ${value.length}` : ' in a Buffer or a Uint8Array'
    const advice = typeof value === 'string' ? " For 64 hex digits, pass Buffer.from(digits, 'hex')." : ''
    throw invalidArgument(`The option "${name}" must be ${KEY_BYTES} bytes${found}.${advice}`)
  },
}

/**
 * The key in the options of a call that has no other option. It ignores all else, such as the index that `Array#map`
 * gives its callback.
 */
export function encryptionKeyIn(options: unknown): Uint8Array | undefined {
  const bytes = isObject(options) ? options.encryptionKey : undefined
  if (bytes !== undefined) anEncryptionKey.accepts(bytes, 'encryptionKey')
  return (bytes as Uint8Array | null | undefined) ?? undefined
}

/** Copies options that will be used later, with the key's bytes. If the caller wiped its key meanwhile, a new store would be under a key of zeros. */
export function withOwnKey<Options>(options: Options): Options {
  if (!isObject(options)) return options
  const copy = copyOptions(options)
  if (isUint8Array(copy.encryptionKey)) copy.encryptionKey = new Uint8Array(copy.encryptionKey)
  return copy as Options
}

/** A store's key. It encrypts nothing itself, but gives each file a key of its own. Inspecting it shows nothing. */
export class EncryptionKey {
  readonly #bytes: Buffer

  private constructor(bytes: Uint8Array) {
    // Not from the pool of small buffers, whose whole memory shows through any of them.
    this.#bytes = Buffer.alloc(KEY_BYTES, bytes)
  }

  /** Takes a copy, so the caller may wipe its own. */
  static of(bytes: Uint8Array | null | undefined): EncryptionKey | undefined {
    return bytes ? new EncryptionKey(bytes) : undefined
  }

  /** A copy of the key's bytes, to send to another thread. */
  reveal(): Uint8Array {
    return new Uint8Array(this.#bytes)
  }

  /** A keystream that nothing has used, and the label to store with what it encrypts: a nonce, and a check of the key. */
  newKeystream(): { keystream: Keystream; label: Buffer } {
    const nonce = randomBytes(NONCE_BYTES)
    const { fileKey, check } = this.#derive(nonce)
    return { keystream: new Keystream(fileKey), label: Buffer.concat([nonce, check]) }
  }

  /** The keystream for a stored label, or `undefined` if another key made the label. */
  keystreamOf(label: Buffer): Keystream | undefined {
    if (label.length !== NONCE_BYTES + CHECK_BYTES) return undefined
    const { fileKey, check } = this.#derive(label.subarray(0, NONCE_BYTES))
    return timingSafeEqual(check, label.subarray(NONCE_BYTES)) ? new Keystream(fileKey) : undefined
  }

  #derive(nonce: Uint8Array): { fileKey: KeyObject; check: Buffer } {
    const derived = Buffer.from(hkdfSync('sha256', this.#bytes, nonce, PURPOSE, KEY_BYTES + CHECK_BYTES))
    return { fileKey: createSecretKey(derived.subarray(0, KEY_BYTES)), check: derived.subarray(KEY_BYTES) }
  }
}

/** The keystream of a file whose label is known to be undamaged. So a mismatch is the key's fault. */
export function requireKeystream(key: EncryptionKey | undefined, label: Buffer, path: string): Keystream {
  if (!key) throw wrongKey(path, 'is encrypted, and no key was given.')
  const keystream = key.keystreamOf(label)
  if (!keystream) throw wrongKey(path, 'is encrypted with another key.')
  return keystream
}

export function notEncrypted(path: string): FirkinError {
  const message = `${path} is not encrypted, and a key was given. To encrypt a store, back it up with a key.`
  return new FirkinError('FIRKIN_WRONG_ENCRYPTION_KEY', message, { file: basename(path) })
}

function wrongKey(path: string, finding: string): FirkinError {
  return withAdvice('FIRKIN_WRONG_ENCRYPTION_KEY', `${path} ${finding}`, 'Give the key of its store.', {
    file: basename(path),
  })
}
