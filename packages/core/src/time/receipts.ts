import type { Receipt } from '@firkin/record'

/** The receipts as the manifest has them, oldest first. */
export interface StoredReceipts {
  floor: number
  kept: (Omit<Receipt, 'results'> & { results: string })[]
}

/** The write that takes a receipt to the log's file. */
interface PendingWrite {
  readonly hasEnded: boolean
  readonly failure: unknown
}

/** Nothing says when a guest has died, so receipts are forgotten when they are too old or too many. */
const MAX_GUESTS = 1024
const MAX_AGE_MS = 60 * 60 * 1000

/**
 * The last receipt of each guest of a shared store. A guest sends one request at a time, so no earlier one matters. From
 * these the next owner tells whether a request that was never answered has been applied.
 */
export class Receipts {
  private readonly byGuest = new Map<string, { receipt: Receipt; write?: PendingWrite }>()
  /** No receipt that has been forgotten covers a write after this version. */
  private floor: number

  /** If the manifest has no receipts, any up to its `version` count as forgotten. */
  constructor(stored: StoredReceipts | undefined, version: number) {
    this.floor = stored?.floor ?? version
    for (const kept of stored?.kept ?? []) this.add({ ...kept, results: Buffer.from(kept.results, 'base64') })
  }

  of(guest: string): Receipt | undefined {
    const entry = this.byGuest.get(guest)
    return entry?.write?.failure ? undefined : entry?.receipt
  }

  /** Whether a request that was sent at version `since`, and has no receipt here, is sure never to have had one. */
  wouldKnow(guest: string, since: number): boolean {
    return since >= this.floor || this.of(guest) !== undefined
  }

  /** Notes a guest's newest receipt. `write` is given if the receipt is not in a file yet. */
  add(receipt: Receipt, write?: PendingWrite): void {
    const { byGuest } = this
    byGuest.delete(receipt.guest)
    byGuest.set(receipt.guest, { receipt, write })
    if (byGuest.size > MAX_GUESTS) this.forget(byGuest.values().next().value!.receipt)
  }

  /** The receipts that are in a file, for a manifest. If the others get there, a replay finds them. */
  save(now: number): StoredReceipts {
    const kept: StoredReceipts['kept'] = []
    for (const entry of this.byGuest.values()) {
      const { receipt, write } = entry
      if (write && (!write.hasEnded || write.failure)) continue
      entry.write = undefined
      if (now - receipt.time > MAX_AGE_MS) this.forget(receipt)
      else kept.push({ ...receipt, results: Buffer.from(receipt.results).toString('base64') })
    }
    return { floor: this.floor, kept }
  }

  /** A receipt that covers no version may be a clear's, whose tombstones came after it. So it counts as covering one. */
  private forget({ guest, version, count }: Receipt): void {
    this.byGuest.delete(guest)
    this.floor = Math.max(this.floor, version + Math.max(count, 1))
  }
}
