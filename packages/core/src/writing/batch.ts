import { Block, FirkinError } from '@firkin/base'
import { shapeIdsOf } from '@firkin/documents'
import { Draft, type Key, NEVER, RecordType, UNLINKED, ValueType } from '@firkin/record'
import type { StoredKey } from '../keys/index.js'
import type { ValueCodec } from '../values/index.js'
import { requireWithin } from './write-rules.js'

const MAX_BATCH_BYTES = 1024 * 1024 * 1024
const MAX_BATCH_WRITES = 4 * 1024 * 1024
const FIRST_BLOCK_BYTES = 8192
const MAX_SPARE_BYTES = 8 * 1024 * 1024

/** What turns a caller's keys and values into bytes. `key` is scratch space. */
export interface Encoder {
  key: Key
  values: ValueCodec
}

/**
 * Writes that go into the log together, or not at all. Each is copied as it is added, as a record that lacks only its
 * versions and its CRC.
 */
export class Batch {
  /** The last batch that was released, kept for reuse: allocating a block takes longer than filling it. */
  private static spare: Batch | undefined

  block = Block.allocate(FIRST_BLOCK_BYTES)
  bytes = 0
  count = 0
  /** The hash of each record's key, and where each record starts. Only the first `count` entries are valid. */
  readonly hashes: number[] = []
  readonly starts: number[] = []
  /** The ids of the shapes that the batch's documents use. */
  readonly shapeIds = new Set<number>()
  /** The timestamp of all the records. It starts as a fraction, so that V8 stores the field as a double. */
  time = 0.5
  hasPuts = false
  /** Whether some delete may be of a key that is absent. */
  hasBlindDeletes = false
  /** Whether a caller has been told a write's version already, so that no record may be put before the batch's. */
  isForetold = false
  /** Takes the value of the next put. */
  readonly draft = new Draft()
  private maxBytes = Infinity
  private encoder!: Encoder

  /** With `linked`, each record has room to name the version that it replaces. `maxBytes` is the store's. */
  static begin(encoder: Encoder, time: number, linked: boolean, maxBytes: number): Batch {
    const batch = Batch.spare ?? new Batch()
    Batch.spare = undefined
    batch.bytes = batch.count = 0
    batch.hasPuts = batch.hasBlindDeletes = batch.isForetold = false
    batch.maxBytes = maxBytes
    batch.encoder = encoder
    if (batch.shapeIds.size > 0) batch.shapeIds.clear()
    batch.time = batch.draft.timestamp = time
    batch.draft.continues = true
    batch.draft.previous = linked ? 0 : UNLINKED
    return batch
  }

  /** Gives the batch's memory to the next one. The batch must not be used again. */
  release(): void {
    // The spare batch outlives the store, and must not keep its shapes in memory.
    this.encoder = undefined!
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

  /** Encodes a caller's value, and adds a put of it. */
  putValue(key: StoredKey, value: unknown, expiresAt: number): void {
    this.encoder.values.encode(value, this.draft, key)
    this.put(this.encoder.key.load(key), expiresAt)
  }

  /** Adds a delete that is dropped at the commit if its key is absent by then. */
  deleteIfPresent(key: StoredKey): void {
    this.hasBlindDeletes = true
    this.delete(this.encoder.key.load(key))
  }

  /** Refuses too many writes before any time is spent on encoding them. */
  requireRoomFor(count: number): void {
    if (count > MAX_BATCH_WRITES) throw tooLarge()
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
