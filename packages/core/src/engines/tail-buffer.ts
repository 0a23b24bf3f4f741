import { Block } from '@firkin/base'
import {
  addToSummary,
  HEADER_BYTES,
  isSyncMark,
  readReceipt,
  readSyncMark,
  RecordType,
  RecordView,
  Wholeness,
} from '@firkin/record'
import type { Contents } from './contents.js'
import type { PageCache, Tail } from '../partitions/index.js'
import { DIGEST_STEP_BYTES } from '../recovery/index.js'

const BLOCK_BYTES = 1024 * 1024

/**
 * The quick way for a guest to follow a busy owner, whose log grows by a few dozen records between two reads. Setting
 * up a `Digest`, the bulk reader that recovery uses, would cost more than those records do. So this reads them into a
 * block in memory, like the one in which the owner staged them, and applies them from there. Gets then find them in
 * that block.
 */
export class TailBuffer {
  private block: Block | undefined
  private readonly record = new RecordView()

  constructor(
    private readonly contents: Contents,
    private readonly cache: Pick<PageCache, 'offer'>,
  ) {}

  /**
   * Reads some more of the active partition, which the owner has said is there to stay up to `limit`. Returns `false`,
   * with nothing applied, if what comes first is huge, or is not a write, a receipt or a sync mark.
   */
  readTowards(limit: number): boolean {
    const { active } = this.contents.partitions
    const length = Math.min(limit - active.size, DIGEST_STEP_BYTES)
    const tail = this.tailWithRoom(length)
    const start = active.size - tail.blockOffset
    const end = this.endOfBatches(
      tail.block,
      start,
      start + active.read(tail.block.bytes, start, length, active.size),
    )
    if (end > start) this.apply(tail, start, end)
    return end > start
  }

  /** Hands the block to the read cache. Call it before the log is read in any other way. */
  drop(): void {
    const tail = this.contents.partitions.tails.pop()
    if (tail)
      this.cache.offer(tail.partition, tail.blockOffset, tail.block, tail.partition.size - tail.blockOffset)
  }

  private tailWithRoom(bytes: number): Tail {
    const { tails, active } = this.contents.partitions
    if (tails.length > 0 && active.size + bytes - tails[0].blockOffset > BLOCK_BYTES) this.drop()
    if (tails.length > 0) return tails[0]
    const block = (this.block ??= Block.allocate(BLOCK_BYTES))
    return (tails[0] = { partition: active, appended: active, block, blockOffset: active.size })
  }

  /** Where the last whole batch ends, before any record that is damaged or needs a digest. */
  private endOfBatches(block: Block, start: number, limit: number): number {
    const { record } = this
    const { salt } = this.contents.identity
    const wholeness = new Wholeness()
    let end = start
    for (let at = start; at + HEADER_BYTES <= limit && record.readHeader(block, at); at += record.size) {
      if (at + record.size > limit || !record.crcHolds(salt) || !record.isKnown) break
      const isWhole = wholeness.after(record)
      if (!record.isData && !wholeness.receipt && !isSyncMark(record)) break
      if (isWhole) end = at + record.size
    }
    return end
  }

  private apply(tail: Tail, start: number, end: number): void {
    const { record } = this
    const { timeline, expiry, receipts, tail: log } = this.contents
    const { block, blockOffset, partition } = tail
    const { summary } = partition
    // If the clock was turned back, the time that it had reached must not count against these writes.
    const { time } = expiry.now()
    log.applyAllOrNone((apply) => {
      for (let at = start; at < end; at += record.size)
        if (record.readHeader(block, at) && record.isData) apply(record, blockOffset + at)
    })
    for (let at = start; at < end; at += record.size) {
      record.readHeader(block, at)
      addToSummary(summary, record.type, record.version, record.size)
      if (record.type === RecordType.SyncMark) log.noteSynced(readSyncMark(record))
      else if (!record.isData) receipts.add(readReceipt(record)!)
    }
    partition.summary = summary
    timeline.version = Math.max(timeline.version, summary.lastVersion)
    if (record.timestamp > time)
      expiry.recall([{ time: Math.floor(record.timestamp), version: timeline.version }])
    log.lastCrc = record.crc
  }
}
