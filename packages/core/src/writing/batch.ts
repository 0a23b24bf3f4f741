import {
  Block,
  checkOptions,
  copyOptions,
  FirkinError,
  invalidArgument,
  isObject,
  isPlain,
  kindOf,
} from '@firkin/base'
import { shapeIdsOf } from '@firkin/documents'
import { Draft, type Key, NEVER, RecordType, UNLINKED, ValueType } from '@firkin/record'
import type { Keyspace } from '../keys/index.js'
import type { ValueCodec } from '../values/index.js'
import { deadlineOf, OPERATION_RULES, requireWithin } from './rules.js'

const MAX_BATCH_BYTES = 1024 * 1024 * 1024
const MAX_BATCH_WRITES = 4 * 1024 * 1024
const FIRST_BLOCK_BYTES = 8192
const MAX_SPARE_BYTES = 8 * 1024 * 1024

/**
 * Writes that go into the log together, or not at all. Each is copied as it is added, as a record that lacks only its
 * versions and its CRC.
 */
export class Batch {
  /** Left by the last batch. Memory costs more to find than a batch does to fill. */
  private static spare: Batch | undefined

  block = Block.allocate(FIRST_BLOCK_BYTES)
  bytes = 0
  count = 0
  /** Of the first `count` records: their keys' hashes, and where they start. */
  readonly hashes: number[] = []
  readonly starts: number[] = []
  /** Of the shapes that its documents use. */
  readonly shapeIds = new Set<number>()
  /** The one timestamp of all of them. */
  time = 0.5
  hasPuts = false
  /** Whether some delete may be of a key that is absent. */
  hasBlindDeletes = false
  /** Takes the value of the next put. */
  readonly draft = new Draft()
  private maxBytes = Infinity

  /** With `linked`, each record has room to name the version that it replaces. `maxBytes` is the store's. */
  static begin(time: number, linked: boolean, maxBytes: number): Batch {
    const batch = Batch.spare ?? new Batch()
    Batch.spare = undefined
    batch.bytes = batch.count = 0
    batch.hasPuts = batch.hasBlindDeletes = false
    batch.maxBytes = maxBytes
    if (batch.shapeIds.size > 0) batch.shapeIds.clear()
    batch.time = batch.draft.timestamp = time
    batch.draft.continues = true
    batch.draft.previous = linked ? 0 : UNLINKED
    return batch
  }

  /** For a batch that will not be used again. */
  release(): void {
    if (this.block.bytes.length <= MAX_SPARE_BYTES) Batch.spare = this
  }

  /** Adds a put of the value in `draft`. */
  put(key: Key, expiresAt: number): void {
    this.add(RecordType.Put, key, expiresAt)
    this.hasPuts = true
  }

  delete(key: Key): void {
    this.draft.clearValue()
    this.add(RecordType.Tombstone, key, NEVER)
  }

  /** Takes a caller's operations, or refuses them. `key` is scratch space. */
  addAll(operations: unknown, key: Key, values: ValueCodec, space: Keyspace): void {
    if (!Array.isArray(operations))
      throw invalidArgument(`A batch must be an array, not ${kindOf(operations)}.`)
    if (operations.length > MAX_BATCH_WRITES) throw tooLarge()
    let index = 0
    try {
      for (; index < operations.length; index++) this.addOperation(operations[index], key, values, space)
    } catch (error) {
      if (!(error instanceof FirkinError)) throw error
      const message = `Operation ${index} of the batch: ${error.message}`
      throw new FirkinError(error.code, message, { cause: error.cause })
    }
  }

  /** Reads each field once, and the value last: any of them may be a getter that changes what another gave. */
  private addOperation(operation: unknown, key: Key, values: ValueCodec, home: Keyspace): void {
    const fields = !isObject(operation) ? {} : isPlain(operation) ? operation : copyOptions(operation)
    const { type } = fields
    if (type !== 'put' && type !== 'delete')
      throw invalidArgument(`It must be an object whose type is "put" or "delete".`)
    const { sub } = fields
    const space = sub === undefined ? home : home.of(sub)
    const keyInput = type === 'put' ? space.keyToPut(fields.key) : space.key(fields.key)
    const ttl = space.ttl(fields.ttl)
    // Most operations have only these, and are spared the general check.
    for (const name in fields) {
      if (name !== 'type' && name !== 'key' && name !== 'value' && name !== 'sub')
        checkOptions({ [name]: name === 'ttl' ? ttl : fields[name] }, OPERATION_RULES)
    }
    if (type === 'delete') {
      this.hasBlindDeletes = true
      return this.delete(key.load(keyInput))
    }
    values.encode(fields.value, this.draft, keyInput)
    this.put(key.load(keyInput), deadlineOf(ttl as number | undefined, this.time))
  }

  private add(type: RecordType, key: Key, expiresAt: number): void {
    const { draft, bytes: start } = this
    draft.describe(type, key, expiresAt)
    const end = start + draft.size
    if (type === RecordType.Put) requireWithin(this.maxBytes, end - start)
    if (end > this.block.bytes.length || this.count === MAX_BATCH_WRITES) this.grow(end)
    this.bytes = draft.stage(this.block, start)
    if (draft.valueType === ValueType.Document)
      shapeIdsOf(draft.document, draft.documentStart, draft.valueSize, this.shapeIds)
    draft.clearValue()
    this.starts[this.count] = start
    this.hashes[this.count++] = key.hash
  }

  private grow(neededBytes: number): void {
    if (neededBytes > MAX_BATCH_BYTES || this.count === MAX_BATCH_WRITES) throw tooLarge()
    const larger = Block.allocate(
      Math.min(Math.max(neededBytes, 2 * this.block.bytes.length), MAX_BATCH_BYTES),
    )
    this.block.copyTo(larger, 0, 0, this.bytes)
    this.block = larger
  }
}

function tooLarge(): FirkinError {
  const message = `A batch or transaction may have ${MAX_BATCH_WRITES} writes and 1 GiB in all. Split it.`
  return new FirkinError('FIRKIN_VALUE_TOO_LARGE', message)
}
