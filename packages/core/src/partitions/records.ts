import { randomInt } from 'node:crypto'
import { Block, CRC_BYTES, damaged, keepRead } from '@firkin/base'
import { Fault, RecordView, unknownRecord } from '@firkin/record'
import type { Location } from '@firkin/runs'
import type { Prefetcher } from '../runtime/index.js'
import { MAX_CACHED_RECORD_BYTES, PAGE_BYTES, type PageCache } from './page-cache.js'
import type { PartitionSet } from './partition-set.js'
import type { Partition } from './partition.js'

/** A key, which is the first `size` bytes of `block`. */
export interface KeyBytes {
  block: Block
  size: number
}

/**
 * Overwrites a record's CRC in the page cache once it has been checked, so that later reads skip the check. It is
 * random, so a damaged record is no more likely to have it than to have the right CRC.
 */
const CHECKED = randomInt(2 ** 32) | 0

/**
 * How much to read when neighbouring records are wanted too. Copying it costs as much as a trip through the thread
 * pool.
 */
const READ_AROUND_BYTES = 64 * 1024

/** The part of a file to read for one record: whole pages if they are to be cached, or else just the record. */
interface Span {
  offset: number
  length: number
  forCache: boolean
}

/**
 * Reads the record that the index names, from the log's tail, the cache or its file. One that has been on the
 * disk is returned only if its CRC holds and it has the expected key and version. The `RecordView` is reused by the
 * next read.
 */
export class Records {
  private readonly record = new RecordView()
  private readonly scratch = Block.allocate(MAX_CACHED_RECORD_BYTES + 2 * PAGE_BYTES)
  private readonly span: Span = { offset: 0, length: 0, forCache: false }

  constructor(
    private readonly partitions: PartitionSet,
    private readonly cache: PageCache,
    private readonly salt: number,
  ) {}

  read(location: Location, key: KeyBytes): RecordView {
    const partition = this.partitions.get(location.partition)
    const record = this.readFromMemory(partition, location, key)
    if (record) return record
    const span = this.plan(partition, location, PAGE_BYTES, this.span)
    const block = span.length <= this.scratch.bytes.length ? this.scratch : Block.allocate(span.length)
    return this.accept(
      partition,
      location,
      key,
      span,
      block,
      partition.read(block.bytes, 0, span.length, span.offset),
    )
  }

  /** Has the processor fetch a cached record that will soon be read. */
  prefetch({ partition, offset, size }: Location, prefetcher: Prefetcher): void {
    this.cache.prefetch(this.partitions.get(partition), offset, size, prefetcher)
  }

  /** As `read`, unless that would need the file. */
  readIfAtHand(location: Location, key: KeyBytes): RecordView | undefined {
    return this.readFromMemory(this.partitions.get(location.partition), location, key)
  }

  readFromMemory(partition: Partition, location: Location, key: KeyBytes): RecordView | undefined {
    const { cache, record } = this
    const { tails } = this.partitions
    const { offset } = location
    for (let rank = 0; rank < tails.length; rank++) {
      const { block, blockOffset } = tails[rank]
      if (tails[rank].partition !== partition || offset < blockOffset) continue
      cache.hits++
      record.readHeader(block, offset - blockOffset)
      record.source = partition
      record.offset = offset
      return record
    }
    if (!cache.find(partition, offset, location.size)) return undefined
    cache.hits++
    return this.check(partition, location, key, cache.block, cache.start, true)
  }

  /**
   * Reads a record from its file, off this thread. The caller holds the partition. With `isOneOfMany`, its neighbours
   * will be wanted too.
   */
  async readAsync<T>(
    partition: Partition,
    location: Location,
    key: KeyBytes,
    isOneOfMany: boolean,
    use: (record: RecordView) => T,
  ): Promise<T> {
    const unitBytes = isOneOfMany && this.cache.hasRoom ? READ_AROUND_BYTES : PAGE_BYTES
    const span = this.plan(partition, location, unitBytes, { ...this.span })
    const block = new Block(Buffer.allocUnsafe(span.length))
    const count = await partition.readAsync(block.bytes, 0, span.length, span.offset)
    return use(this.accept(partition, location, key, span, block, count))
  }

  private plan(partition: Partition, { offset, size }: Location, unitBytes: number, span: Span): Span {
    if (offset + size > partition.size) throw damaged(partition.path, offset, Fault.CutShort)
    span.forCache = this.cache.admits(partition, offset, size)
    span.offset = span.forCache ? offset & -unitBytes : offset
    // What lies past the partition's size may yet be cut off and written anew.
    const end = span.forCache
      ? Math.min((offset + size + unitBytes - 1) & -unitBytes, partition.size)
      : offset + size
    span.length = end - span.offset
    return span
  }

  private accept(
    partition: Partition,
    location: Location,
    key: KeyBytes,
    span: Span,
    block: Block,
    count: number,
  ): RecordView {
    const start = location.offset - span.offset
    if (count < start + location.size) throw damaged(partition.path, location.offset, Fault.CutShort)
    const record = this.check(partition, location, key, block, start, false)
    if (span.forCache) this.cache.store(partition, span.offset, block, count)
    return record
  }

  private check(
    partition: Partition,
    location: Location,
    key: KeyBytes,
    block: Block,
    start: number,
    isCached: boolean,
  ): RecordView {
    const { record } = this
    keepRead(block.touch(start, location.size))
    if (!record.readHeader(block, start) || record.size !== location.size) {
      throw damaged(partition.path, location.offset, Fault.Header)
    }
    const crcStart = start + record.size - CRC_BYTES
    if (!isCached || block.view.getInt32(crcStart, true) !== CHECKED) {
      if (!record.crcHolds(this.salt)) throw damaged(partition.path, location.offset, Fault.Crc)
      if (!record.isKnown) throw unknownRecord(partition.path)
      // A record that spans two pages is marked only in a temporary copy, since either page may be reloaded alone.
      if (isCached) block.view.setInt32(crcStart, CHECKED, true)
    }
    if (record.version !== location.version || !record.hasKey(key))
      throw damaged(partition.path, location.offset, 'another record is in its place')
    record.source = partition
    record.offset = location.offset
    return record
  }
}
