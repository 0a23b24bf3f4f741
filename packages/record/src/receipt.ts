/** The record by which the next owner of a shared store knows what the last one has done for a guest. */
import { Block } from '@firkin/base'
import { draftControl } from './control.js'
import type { Draft } from './draft.js'
import { RecordType } from './layout.js'
import type { RecordView } from './record-view.js'

export interface Receipt {
  /** The guest's random id: 8 bytes, in hex. */
  guest: string
  /** The request's number. Each guest counts its own. */
  number: number
  /** The store's version before the request. */
  version: number
  /** How many puts and tombstones follow. After a crash the log has the receipt and all of them, or none. */
  count: number
  time: number
  /** What the guest is to be told. */
  results: Uint8Array
}

enum At {
  Guest = 0,
  Number = 8,
  Count = 16,
  Results = 20,
}

export function draftReceipt({ guest, number, version, count, time, results }: Receipt): Draft {
  const value = new Block(Buffer.allocUnsafe(At.Results + results.length))
  value.bytes.write(guest, At.Guest, 'hex')
  value.setUint64(At.Number, number)
  value.view.setUint32(At.Count, count, true)
  value.bytes.set(results, At.Results)
  const draft = draftControl(RecordType.Receipt, value.bytes)
  draft.version = version
  draft.timestamp = time
  return draft
}

/** `undefined` for any other record. */
export function readReceipt(record: RecordView): Receipt | undefined {
  const { type, block, valueStart, valueSize } = record
  if (type !== RecordType.Receipt || valueSize < (At.Results as number)) return undefined
  return {
    guest: block.bytes.toString('hex', valueStart + At.Guest, valueStart + At.Number),
    number: block.getUint64(valueStart + At.Number),
    version: record.version,
    count: block.view.getUint32(valueStart + At.Count, true),
    time: Math.floor(record.timestamp),
    results: block.copy(valueStart + At.Results, valueSize - At.Results),
  }
}

/** Tells where a log may end: after a whole batch, and not among the records of a receipt. */
export class Wholeness {
  /** The receipt that covers the last record, if any. It stays set at the last record that it covers. */
  receipt: Receipt | undefined = undefined
  private isWhole = true

  /** Takes each record in turn, and returns whether the log may end after it. */
  after(record: RecordView): boolean {
    if (this.isWhole) this.receipt = readReceipt(record)
    const { receipt } = this
    return (this.isWhole =
      !record.continues && (!receipt || record.version >= receipt.version + receipt.count))
  }
}
