import type { RecordView } from '@firkin/record'

interface Waiter {
  /** The bytes of the feed's prefix, as Latin-1. */
  readonly prefix: string
}

/** The feeds that wait for a change, by prefix, so that a write costs nothing for those that it does not concern. */
export class WaitingFeeds<W extends Waiter> {
  private readonly byPrefix = new Map<string, Set<W>>()
  /** How many of the prefixes have each length. */
  private readonly lengths = new Map<number, number>()

  get isEmpty(): boolean {
    return this.byPrefix.size === 0
  }

  add(waiter: W): void {
    const { prefix } = waiter
    const waiters = this.byPrefix.get(prefix)
    if (waiters) return void waiters.add(waiter)
    this.byPrefix.set(prefix, new Set([waiter]))
    this.lengths.set(prefix.length, (this.lengths.get(prefix.length) ?? 0) + 1)
  }

  remove(waiter: W): void {
    const waiters = this.byPrefix.get(waiter.prefix)
    if (waiters?.delete(waiter) && waiters.size === 0) this.take(waiter.prefix)
  }

  /**
   * Removes and returns the feeds whose prefix matches some record's key. Each comes with its matching records, and
   * with the last record of each of their batches, so that it can tell where a batch ends.
   */
  takeConcerned(records: RecordView[]): [W, RecordView[]][] {
    const matches = new Map<string, RecordView[]>()
    const inBatch = new Set<RecordView[]>()
    for (const record of records) {
      for (const length of this.lengths.keys()) {
        if (!record.isData || record.isSecondary || record.keySize < length) continue
        const prefix = record.block.bytes.toString('latin1', record.keyStart, record.keyStart + length)
        if (!this.byPrefix.has(prefix)) continue
        const own = matches.get(prefix) ?? []
        if (own.push(record) === 1) matches.set(prefix, own)
        if (record.continues) inBatch.add(own)
      }
      if (record.continues || inBatch.size === 0) continue
      for (const own of inBatch) if (own.at(-1) !== record) own.push(record)
      inBatch.clear()
    }
    return [...matches].flatMap(([prefix, own]) =>
      this.take(prefix).map((waiter): [W, RecordView[]] => [waiter, own]),
    )
  }

  takeAll(): W[] {
    return [...this.byPrefix.keys()].flatMap((prefix) => this.take(prefix))
  }

  private take(prefix: string): W[] {
    const waiters = [...this.byPrefix.get(prefix)!]
    const others = this.lengths.get(prefix.length)! - 1
    this.byPrefix.delete(prefix)
    if (others > 0) this.lengths.set(prefix.length, others)
    else this.lengths.delete(prefix.length)
    return waiters
  }
}
