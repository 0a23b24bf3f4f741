/** The records that the log keeps about itself. They have no key, and carry the log's version. */
import { Block } from '@firkin/base'
import { Shape, type ShapeTable } from '@firkin/documents'
import { Draft } from './draft.js'
import { RecordType, ValueType } from './layout.js'
import type { RecordView } from './record-view.js'

/** A place in the log. Log partitions are numbered in the order in which they were written. */
export interface Position {
  partition: number
  offset: number
}

/** A jump in versions. Any write that was given a version between `after` and `base` is lost. */
export interface Epoch {
  /** Random, so that two copies of a store that each went their own way can be told apart. */
  id: string
  /** The last version that was kept. */
  after: number
  /** The epoch's first write has the next version. */
  base: number
}

export const EPOCH_ID_BYTES = 8
const SYNC_MARK_BYTES = 8

export function isAfter(position: Position, other: Position): boolean {
  return (position.partition - other.partition || position.offset - other.offset) > 0
}

/**
 * Makes a sync mark, the record of how far the log is on the disk. It reuses `draft`, since every group may need one.
 */
export function draftSyncMark(synced: Position, draft: Draft): Draft {
  if (draft.type !== RecordType.SyncMark) {
    draft.type = RecordType.SyncMark
    draft.setValue(Buffer.alloc(SYNC_MARK_BYTES), ValueType.Bytes)
  }
  const value = draft.value as Buffer
  value.writeUInt32LE(synced.partition, 0)
  value.writeUInt32LE(synced.offset, 4)
  return draft
}

export function isSyncMark({ type, keySize, valueSize }: RecordView): boolean {
  return type === RecordType.SyncMark && keySize === 0 && valueSize === SYNC_MARK_BYTES
}

export function readSyncMark({ block, valueStart }: RecordView): Position {
  return {
    partition: block.view.getUint32(valueStart, true),
    offset: block.view.getUint32(valueStart + 4, true),
  }
}

export function draftControl(type: RecordType, value: Uint8Array | string): Draft {
  const draft = new Draft()
  draft.type = type
  draft.setValue(value, typeof value === 'string' ? ValueType.Json : ValueType.Bytes)
  return draft
}

export function draftEpoch(epoch: Epoch): Draft {
  const value = Block.allocate(EPOCH_ID_BYTES + 8)
  value.bytes.write(epoch.id, 'hex')
  value.setUint64(EPOCH_ID_BYTES, epoch.after)
  return Object.assign(draftControl(RecordType.Epoch, value.bytes), { version: epoch.base })
}

export function readEpoch({ block, valueStart, version }: RecordView): Epoch {
  return {
    id: block.bytes.toString('hex', valueStart, valueStart + EPOCH_ID_BYTES),
    after: block.getUint64(valueStart + EPOCH_ID_BYTES),
    base: version,
  }
}

export function draftState(json: string): Draft {
  return draftControl(RecordType.State, json)
}

export function readState({ block, valueStart, valueSize }: RecordView): string {
  return block.bytes.toString('utf8', valueStart, valueStart + valueSize)
}

export function draftShape({ definition }: Shape): Draft {
  return draftControl(RecordType.Shape, definition)
}

/** Adds what a shape record defines to a table. */
export function learnShape(table: ShapeTable, record: RecordView): void {
  const shape = readShape(record)
  if (shape) table.add(shape)
}

/** `undefined` if the record defines nothing. Any document that needs it is then found to be damaged. */
export function readShape({ block, valueStart, valueSize }: RecordView): Shape | undefined {
  return Shape.parse(block.bytes.toString('utf8', valueStart, valueStart + valueSize))
}
