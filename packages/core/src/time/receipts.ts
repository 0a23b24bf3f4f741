import type { Receipt } from '@firkin/record'

/** As the manifest has them, oldest first. */
export interface StoredReceipts {
  floor: number
  kept: (Omit<Receipt, 'results'> & { results: string })[]
}

/** Of the write that carries a receipt. */
interface PendingWrite {
  readonly hasEnded: boolean
  readonly failure: unknown
}

/** Nothing says when a guest has died, so its receipt goes by age and number. */
const MAX_GUESTS = 1024
const MAX_AGE_MS = 60 * 60 * 1000

/**
 * The last receipt of each guest of a shared store. A guest sends one group at a time, so no other is of any use. From
 * these the next owner tells whether a group that was never answered has been applied.
 */
export class Receipts {
  private readonly byGuest = new Map<string, { receipt: Receipt; write?: PendingWrite }>()
  /** No receipt that has been forgotten covers a write after this version. */
  private floor: number

  /** A manifest without receipts vouches for nothing before its `version`. */
  constructor(stored: StoredReceipts | undefined, version: number) {
    this.floor = stored?.floor ?? version
    for (const kept of stored?.kept ?? []) this.add({ ...kept, results: Buffer.from(kept.results, 'base64') })
  }

  of(guest: string): Receipt | undefined {
    const entry = this.byGuest.get(guest)
    return entry?.write?.failure ? undefined : entry?.receipt
  }

  /** Whether a group that was sent at version `since`, and has no receipt here, is sure never to have had one. */
  wouldKnow(guest: string, since: number): boolean {
    return since >= this.floor || this.of(guest) !== undefined
  }

  /** With a `write`, the receipt is not in a file yet. */
  add(receipt: Receipt, write?: PendingWrite): void {
    const { byGuest } = this
    byGuest.delete(receipt.guest)
    byGuest.set(receipt.guest, { receipt, write })
    if (byGuest.size > MAX_GUESTS) this.forget(byGuest.values().next().value!.receipt)
  }

  /** Those that are written. A replay finds the others, if they ever are. */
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

  /** One that covers no version may be a clear's, whose tombstones came after it. */
  private forget({ guest, version, count }: Receipt): void {
    this.byGuest.delete(guest)
    this.floor = Math.max(this.floor, version + Math.max(count, 1))
  }
}
