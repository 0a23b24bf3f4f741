import {
  aBoolean,
  anInteger,
  aNumber,
  checkedKey,
  checkOptions,
  CRC_BYTES,
  describe,
  FirkinError,
  HEADER_BYTES,
  invalidArgument,
  isObject,
  NEVER,
  oneOf,
  OPTIONAL_FIELD_BYTES,
  type Rule,
  type Rules,
  ValueType,
} from '@firkin/record'
import type { DeleteOptions, KeyInput, PutOptions, WriteOptions } from '../api/types.js'
import { encodeValue } from '../values/value-codec.js'

export const MAX_BATCH_BYTES = 1024 * 1024 * 1024
export const MAX_BATCH_WRITES = 4 * 1024 * 1024
const MOST_OVERHEAD_BYTES = HEADER_BYTES + 2 * OPTIONAL_FIELD_BYTES + CRC_BYTES
const LAST_DATE = 8.64e15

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

  constructor(public key: KeyInput) {}

  setValue(value: Uint8Array | string, valueType: ValueType): void {
    this.value = value
    this.valueType = valueType
    this.valueSize = typeof value === 'string' ? Buffer.byteLength(value) : value.length
  }
}

/** Writes that go into the log together, or not at all. */
export class Batch {
  readonly writes: Staged[] = []
  /** Enough room for their records. */
  bytes = 0

  /** The one timestamp of all of them. */
  constructor(readonly time: number) {}

  static of(operations: unknown, time: number): Batch {
    if (!Array.isArray(operations))
      throw invalidArgument(`A batch must be an array, not ${describe(operations)}.`)
    if (operations.length > MAX_BATCH_WRITES) throw tooLarge()
    const batch = new Batch(time)
    for (let index = 0; index < operations.length; index++) {
      try {
        batch.addOperation(operations[index])
      } catch (error) {
        if (!(error instanceof FirkinError)) throw error
        throw new FirkinError(error.code, `Operation ${index} of the batch: ${error.message}`, {
          cause: error.cause,
        })
      }
    }
    return batch
  }

  add(write: Staged): void {
    const { key } = write
    const bytes = this.bytes + MOST_OVERHEAD_BYTES + Buffer.byteLength(key) + write.valueSize
    if (bytes > MAX_BATCH_BYTES || this.writes.length === MAX_BATCH_WRITES) throw tooLarge()
    this.bytes = bytes
    this.writes.push(write)
  }

  private addOperation(operation: unknown): void {
    if (!isObject(operation) || (operation.type !== 'put' && operation.type !== 'delete')) {
      throw invalidArgument(`It must be an object whose type is "put" or "delete".`)
    }
    checkOptions(operation, OPERATION_RULES)
    const write = new Staged(checkedKey(operation.key))
    if (operation.type === 'put') {
      encodeValue(operation.value, write, write.key)
      write.expiresAt = deadlineOf(operation.ttl as number | undefined, this.time)
    }
    this.add(write)
  }
}

function tooLarge(): FirkinError {
  const message = `A batch or transaction may have ${MAX_BATCH_WRITES} writes and 1 GiB in all. Split it.`
  return new FirkinError('FIRKIN_VALUE_TOO_LARGE', message)
}
