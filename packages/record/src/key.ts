import { isUint8Array } from 'node:util/types'
import { Block, FirkinError, invalidArgument, kindOf, QUOTED_BYTES } from '@firkin/base'
import { halfSipHash13 } from './half-sip-hash.js'
import { MAX_KEY_BYTES } from './layout.js'

/** Up to this many characters, a loop encodes ASCII faster than a call into the runtime. */
const LOOP_CHARACTERS = 48

/** The two 32-bit halves of the secret that keeps users from choosing keys that collide. */
export type HashSecret = readonly [number, number]

export function wordsFor(bytes: number): number {
  return (bytes + 3) >>> 2
}

/** What the keys of a sub-store start with. It must be a key itself. */
export class KeyPrefix {
  readonly size: number
  /** The bytes, zero-padded to whole words. */
  readonly words: Int32Array
  readonly bytes: Buffer

  constructor(readonly text: string) {
    this.size = Buffer.byteLength(text)
    this.words = new Int32Array((this.size >>> 2) + 1)
    this.bytes = Buffer.from(this.words.buffer, 0, this.size)
    this.bytes.write(text)
  }
}

/** A key in two pieces. Joining them as a string first would cost an allocation and a copy. */
export class PrefixedKey {
  constructor(
    readonly prefix: KeyPrefix,
    readonly rest: string,
  ) {}
}

/**
 * A reusable buffer for one key: its bytes, zero-padded to whole words so that it is hashed and compared a word at a
 * time. Each `load` overwrites the last, so no user code may run between loading a key and using it.
 */
export class Key {
  readonly words = new Int32Array(MAX_KEY_BYTES / 4 + 1)
  readonly bytes = Buffer.from(this.words.buffer)
  readonly block = new Block(this.bytes)
  size = 0
  hash = 0
  private readonly secret0: number
  private readonly secret1: number

  constructor(secret: HashSecret) {
    this.secret0 = secret[0]
    this.secret1 = secret[1]
  }

  /** Takes a key from a caller, or refuses it. */
  load(key: unknown): this {
    const { bytes } = this
    if (typeof key === 'string') {
      if (key.length <= LOOP_CHARACTERS && this.copyAscii(key, 0, 0)) return this.finish(key.length)
      return this.finish(this.pad(bytes.write(checkedKey(key))))
    }
    if (key instanceof PrefixedKey) return this.loadPrefixed(key)
    if (!(key instanceof Uint8Array) || key.length > MAX_KEY_BYTES || key.length === 0) checkedKey(key)
    bytes.set(key as Uint8Array)
    return this.finish(this.pad((key as Uint8Array).length))
  }

  /** For a key of the right size whose bytes are held as text. */
  loadLatin1(text: string): this {
    return this.finish(this.pad(this.bytes.write(text, 'latin1')))
  }

  loadFrom(block: Block, start: number, size: number): this {
    this.copy(block, start, size)
    return this.finish(size)
  }

  /** As `loadFrom`, for a key whose hash is known. */
  loadHashed(block: Block, start: number, size: number, hash: number): this {
    this.copy(block, start, size)
    this.size = size
    this.hash = hash
    return this
  }

  private loadPrefixed({ prefix, rest }: PrefixedKey): this {
    const { size, words } = prefix
    if (rest.length <= LOOP_CHARACTERS && size + rest.length <= MAX_KEY_BYTES) {
      for (let index = 0; index < words.length; index++) this.words[index] = words[index]
      const begun = this.block.view.getInt32(size & ~3, true)
      if (this.copyAscii(rest, size, begun)) return this.finish(size + rest.length)
    }
    return this.load(prefix.text + rest)
  }

  /**
   * Returns whether the text was all ASCII. It stores whole words, which the hash can read back without a stall.
   * `word` has the bytes before `start` that share its word.
   */
  private copyAscii(text: string, start: number, word: number): boolean {
    const { view } = this.block
    let allBits = 0
    let at = start
    for (let index = 0; index < text.length; index++, at++) {
      const code = text.charCodeAt(index)
      allBits |= code
      word |= code << (8 * (at & 3))
      if ((at & 3) < 3) continue
      view.setInt32(at - 3, word, true)
      word = 0
    }
    view.setInt32(at & ~3, word, true)
    return allBits < 0x80
  }

  private copy(block: Block, start: number, size: number): void {
    this.words[size >>> 2] = 0
    block.copyTo(this.block, 0, start, size)
  }

  private pad(size: number): number {
    for (let at = size, end = (size | 3) + 1; at < end; at++) this.bytes[at] = 0
    return size
  }

  private finish(size: number): this {
    this.size = size
    this.hash = halfSipHash13(this.words, size, this.secret0, this.secret1)
    return this
  }
}

/** Returns a valid key, with any prefix joined on, or throws an error that says what is wrong with it. */
export function checkedKey<K>(key: K, role = 'A key'): K & (string | Uint8Array) {
  if (key instanceof PrefixedKey) return checkedKey((key.prefix.text + key.rest) as K, role)
  if (typeof key !== 'string' && !isUint8Array(key)) {
    throw invalidArgument(`${role} must be a string or a Uint8Array, not ${kindOf(key)}.`)
  }
  const size = typeof key === 'string' ? Buffer.byteLength(key) : key.length
  if (typeof key !== 'string' && isDetached(key))
    throw invalidArgument(`${role} has had its buffer transferred away.`)
  if (size > MAX_KEY_BYTES) {
    const message = `${role} may have ${MAX_KEY_BYTES} bytes, and ${nameKey(key)} has ${size}. Use a hash of it.`
    throw new FirkinError('FIRKIN_KEY_TOO_LARGE', message)
  }
  if (typeof key === 'string' && !key.isWellFormed()) {
    throw invalidArgument(
      `${role} must have a UTF-8 encoding, and ${nameKey(key)} has a lone surrogate. Pass its bytes instead.`,
    )
  }
  return key
}

/**
 * Whether an array's buffer has been transferred away. Such an array claims to be empty, and throws when it is read.
 */
export function isDetached(array: NodeJS.TypedArray): boolean {
  try {
    return array.length === 0 && array.at(0) !== undefined
  } catch {
    return true
  }
}

/** The start of a key, as a message shows it: quoted, or in hexadecimal. */
export function nameKey(key: string | Uint8Array): string {
  if (typeof key !== 'string')
    return `0x${Buffer.from(key.subarray(0, QUOTED_BYTES)).toString('hex')}${key.length > QUOTED_BYTES ? '…' : ''}`
  let start = ''
  for (const character of key) {
    if (Buffer.byteLength(start + character) > QUOTED_BYTES) return `${JSON.stringify(start)}…`
    start += character
  }
  return JSON.stringify(start)
}
