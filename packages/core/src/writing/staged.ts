import {
  aBoolean,
  anInteger,
  aNumber,
  checkOptions,
  CRC_BYTES,
  describe,
  FirkinError,
  HEADER_BYTES,
  invalidArgument,
  isObject,
  type Key,
  MAX_KEY_BYTES,
  NEVER,
  oneOf,
  OPTIONAL_FIELD_BYTES,
  type Rule,
  type Rules,
  ValueType,
  wordsFor,
} from '@firkin/record'
import type { DeleteOptions, PutOptions, WriteOptions } from '../api/types.js'
import { keepShapeOf } from '../runtime/shapes.js'
import { encodeValue } from '../values/value-codec.js'

export const MAX_BATCH_BYTES = 1024 * 1024 * 1024
export const MAX_BATCH_WRITES = 4 * 1024 * 1024
const MOST_OVERHEAD_BYTES = HEADER_BYTES + 2 * OPTIONAL_FIELD_BYTES + CRC_BYTES
const LAST_DATE = 8.64e15
/** Room for any one key, so that doubling always makes enough. */
const FIRST_KEY_WORDS = wordsFor(MAX_KEY_BYTES)
const MAX_SPARE_KEY_WORDS = 64 * 1024

export const ttl = aNumber('a finite number of milliseconds above 0', (ms) => ms > 0 && ms < Infinity)
export const ifVersion = anInteger(0)
export const WRITE_RULES: Rules<WriteOptions> = { sync: aBoolean }
export const DELETE_RULES: Rules<DeleteOptions> = { ifVersion, sync: aBoolean }
export const PUT_RULES: Rules<PutOptions> = { ttl, ifVersion, sync: aBoolean }

const anything: Rule = { expected: 'anything', accepts: () => true }
const OPERATION_RULES = { type: oneOf('put', 'delete'), key: anything, value: anything, ttl }

export function deadlineOf(ttlMs: number | undefined, now: number): number {
  return ttlMs === undefined ? NEVER : Math.min(Math.ceil(now + ttlMs), LAST_DATE)
}

/** A write that is checked and encoded, but not yet in the log. Without a value, it is a delete. */
export class Staged {
  value: Uint8Array | string | undefined = undefined
  valueType = ValueType.Bytes
  valueSize = 0
  expiresAt = NEVER
  /** Set by the batch, which has the key's words. */
  hash = 0
  keyAt = 0
  keySize = 0
}

/** Writes that go into the log together, or not at all. */
export class Batch {
  /** Left by the last batch. An array costs more to make than a small batch does to fill. */
  private static spareWords: Int32Array | undefined

  readonly writes: Staged[] = []
  /** Enough room for their records. */
  bytes = 0
  hasDeletes = false
  private keyWords = Batch.spareWords ?? new Int32Array(FIRST_KEY_WORDS)
  private keyEnd = 0

  /** `time` is the one timestamp of all of them. */
  constructor(readonly time: number) {
    Batch.spareWords = undefined
  }

  /** `key` is scratch space. */
  static of(operations: unknown, time: number, key: Key): Batch {
    if (!Array.isArray(operations))
      throw invalidArgument(`A batch must be an array, not ${describe(operations)}.`)
    if (operations.length > MAX_BATCH_WRITES) throw tooLarge()
    const batch = new Batch(time)
    for (let index = 0; index < operations.length; index++) {
      try {
        batch.addOperation(operations[index], key)
      } catch (error) {
        if (!(error instanceof FirkinError)) throw error
        throw new FirkinError(error.code, `Operation ${index} of the batch: ${error.message}`, {
          cause: error.cause,
        })
      }
    }
    return batch
  }

  /** Copies the key. */
  add(write: Staged, key: Key): void {
    const bytes = this.bytes + MOST_OVERHEAD_BYTES + key.size + write.valueSize
    if (bytes > MAX_BATCH_BYTES || this.writes.length === MAX_BATCH_WRITES) throw tooLarge()
    const { keyEnd: start } = this
    const count = wordsFor(key.size)
    if (start + count > this.keyWords.length) this.growKeyWords()
    const { keyWords } = this
    for (let index = 0; index < count; index++) keyWords[start + index] = key.words[index]
    this.keyEnd += count
    this.bytes = bytes
    this.hasDeletes ||= write.value === undefined
    write.hash = key.hash
    write.keyAt = start
    write.keySize = key.size
    this.writes.push(write)
  }

  /** For a batch that will not be used again. */
  release(): void {
    if (this.keyWords.length <= MAX_SPARE_KEY_WORDS) Batch.spareWords = this.keyWords
  }

  loadKey({ keyAt, keySize, hash }: Staged, into: Key): Key {
    return into.loadWords(this.keyWords, keyAt, keySize, hash)
  }

  hasKey({ keyAt, keySize }: Staged, key: Key): boolean {
    let same = keySize === key.size
    for (let index = wordsFor(keySize) - 1; same && index >= 0; index--)
      same = this.keyWords[keyAt + index] === key.words[index]
    return same
  }

  private growKeyWords(): void {
    const larger = new Int32Array(2 * this.keyWords.length)
    larger.set(this.keyWords)
    this.keyWords = larger
  }

  private addOperation(operation: unknown, key: Key): void {
    if (!isObject(operation) || (operation.type !== 'put' && operation.type !== 'delete')) {
      throw invalidArgument(`It must be an object whose type is "put" or "delete".`)
    }
    // Most operations have only these three, and are spared the general check.
    for (const name in operation) {
      if (name !== 'type' && name !== 'key' && name !== 'value') checkOptions(operation, OPERATION_RULES)
    }
    const write = new Staged()
    if (operation.type === 'put') {
      encodeValue(operation.value, write, operation.key)
      write.expiresAt = deadlineOf(operation.ttl as number | undefined, this.time)
    }
    this.add(write, key.load(operation.key))
  }
}

keepShapeOf(new Staged())
keepShapeOf(new Batch(LAST_DATE))

function tooLarge(): FirkinError {
  const message = `A batch or transaction may have ${MAX_BATCH_WRITES} writes and 1 GiB in all. Split it.`
  return new FirkinError('FIRKIN_VALUE_TOO_LARGE', message)
}
