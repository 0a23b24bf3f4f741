/** A digest is a stretch of a partition boiled down to what the key directory needs, grouped by shard. */
import type { StoredShapes } from '@firkin/documents'
import { type Epoch, type Position, readEpoch, readShape, readState, readSyncMark } from './control.js'
import { type HashSecret, Key, SHARD_COUNT, shardOf, wordsFor } from './key.js'
import { RecordType } from './layout.js'
import { addToSummary, type PartitionSummary } from './partition-summary.js'
import { type Receipt, Wholeness } from './receipt.js'
import { RecordCursor, type RecordSource, Step } from './record-cursor.js'
import type { Fault, RecordView } from './record-view.js'

/** An entry's 32-bit fields. The key follows, padded so that the next entry's doubles are aligned. */
export enum EntryWord {
  Hash = 0,
  Offset = 1,
  Size = 2,
  /** Twice the key's size, plus one for a tombstone. */
  KeySizeAndType = 3,
  Key = 12,
}

/** An entry's doubles, counted in doubles from its start. */
export enum EntryDouble {
  Version = 2,
  Timestamp = 3,
  ExpiresAt = 4,
  Previous = 5,
}

export function entryWords(keySize: number): number {
  return EntryWord.Key + ((wordsFor(keySize) + 1) & ~1)
}

export interface DigestRequest {
  /** The partition so far. The digest starts at its `size`. */
  from: PartitionSummary
  end: number
  /** Stop at the first end of a batch past this many bytes. */
  budgetBytes: number
  /** In a log's tail, a batch counts only once its last record is there. */
  wholeBatches: boolean
  salt: number
  secret: HashSecret
}

export interface Digest {
  /** The partition up to the end of the digest. */
  summary: PartitionSummary
  entries: Int32Array
  /** Shard `n` has the words from `shardStarts[n]` to `shardStarts[n + 1]`, in version order. */
  shardStarts: Int32Array
  epochs: Epoch[]
  shapes: StoredShapes
  /** The last of each. */
  state?: string
  synced?: Position
  /** With `wholeBatches`: the receipts whose records are all here, and the CRC that the digest ends in. */
  receipts: Receipt[]
  lastCrc: number
  lastTimestamp: number
  /** False if only the budget ended the digest. */
  exhausted: boolean
  fault?: { offset: number; reason: Fault }
}

export function digestPartition(source: RecordSource, request: DigestRequest): Digest {
  const { from, end, wholeBatches } = request
  const cursor = new RecordCursor(source, request.salt, from.size, end)
  const { record } = cursor
  const list = new EntryList(request.secret)
  const findings: Omit<Digest, 'summary' | 'entries' | 'shardStarts'> = {
    epochs: [],
    shapes: [],
    receipts: [],
    lastCrc: 0,
    lastTimestamp: 0,
    exhausted: true,
  }
  const summary = { ...from }
  const wholeness = wholeBatches ? new Wholeness() : undefined
  let beforeBatch: { summary: PartitionSummary; words: number } | undefined

  let step = cursor.next()
  for (; step === Step.Record; step = cursor.next()) {
    if (wholeness?.after(record) === false) {
      beforeBatch ??= { summary: { ...summary }, words: list.length }
    } else {
      beforeBatch = undefined
      findings.lastCrc = record.crc
      if (wholeness?.receipt) findings.receipts.push(wholeness.receipt)
    }
    addToSummary(summary, record.type, record.version, record.size)

    if (record.isData) list.add(record, cursor.offset)
    else if (record.type === RecordType.Epoch) findings.epochs.push(readEpoch(record))
    else if (record.type === RecordType.State) findings.state = readState(record)
    else if (record.type === RecordType.SyncMark) findings.synced = readSyncMark(record)
    else if (record.type === RecordType.Shape) noteShape(record, findings.shapes)
    findings.lastTimestamp = record.timestamp

    if (!beforeBatch && summary.size - from.size >= request.budgetBytes && summary.size < end) {
      findings.exhausted = false
      break
    }
  }
  if (step === Step.Fault) findings.fault = { offset: cursor.offset, reason: cursor.fault }
  return {
    ...findings,
    summary: beforeBatch?.summary ?? summary,
    ...list.group(beforeBatch?.words ?? list.length),
  }
}

function noteShape(record: RecordView, shapes: StoredShapes): void {
  const shape = readShape(record)
  if (shape) shapes.push(shape.names)
}

class EntryList {
  length = 0
  private words = new Int32Array(256)
  private doubles = new Float64Array(this.words.buffer)
  private readonly key: Key

  constructor(secret: HashSecret) {
    this.key = new Key(secret)
  }

  add(record: RecordView, offset: number): void {
    const key = this.key.loadFrom(record.block, record.keyStart, record.keySize)
    const at = this.length
    this.length += entryWords(key.size)
    if (this.length > this.words.length) this.grow()

    const { words, doubles } = this
    words[at + EntryWord.Hash] = key.hash
    words[at + EntryWord.Offset] = offset
    words[at + EntryWord.Size] = record.size
    words[at + EntryWord.KeySizeAndType] = key.size * 2 + (record.type === RecordType.Tombstone ? 1 : 0)
    doubles[(at >> 1) + EntryDouble.Version] = record.version
    doubles[(at >> 1) + EntryDouble.Timestamp] = record.timestamp
    doubles[(at >> 1) + EntryDouble.ExpiresAt] = record.expiresAt
    doubles[(at >> 1) + EntryDouble.Previous] = record.previous
    for (let index = 0; index < wordsFor(key.size); index++)
      words[at + EntryWord.Key + index] = key.words[index]
  }

  /** Sorts the first `length` words' entries by shard, stably. */
  group(length: number): Pick<Digest, 'entries' | 'shardStarts'> {
    const { words } = this
    const sizeAt = (at: number): number => entryWords(words[at + EntryWord.KeySizeAndType] >> 1)
    const shardStarts = new Int32Array(SHARD_COUNT + 1)
    for (let at = 0; at < length; at += sizeAt(at)) shardStarts[shardOf(words[at]) + 1] += sizeAt(at)
    for (let shard = 0; shard < SHARD_COUNT; shard++) shardStarts[shard + 1] += shardStarts[shard]

    const entries = new Int32Array(length)
    const next = shardStarts.slice()
    for (let at = 0; at < length;) {
      const shard = shardOf(words[at])
      let to = next[shard]
      for (const end = at + sizeAt(at); at < end;) entries[to++] = words[at++]
      next[shard] = to
    }
    return { entries, shardStarts }
  }

  private grow(): void {
    const words = new Int32Array(this.length * 4)
    words.set(this.words)
    this.words = words
    this.doubles = new Float64Array(words.buffer)
  }
}
