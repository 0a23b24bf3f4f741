import { Block, damaged, Fault, RecordView, unknownRecord } from '@firkin/record'
import { keepRead } from '../runtime/prefetch.js'
import { MAX_CACHED_RECORD_BYTES, PAGE_BYTES, type PageCache } from './page-cache.js'
import type { PartitionSet } from './partition-set.js'
import type { Partition } from './partition.js'

/** Where a record is, and which write it is. */
export interface Address {
  partition: number
  offset: number
  size: number
  version: number
}

/** A key, as the start of a block. */
export interface KeyBytes {
  block: Block
  size: number
}

interface Span {
  offset: number
  length: number
  forCache: boolean
}

/**
 * Reads the record that a posting names, from the log's tail, the cache or its file. One that has been on the
 * disk is returned only if its CRC holds and it has the posting's key and version. The view is valid until the next read.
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

  read(location: Address, key: KeyBytes): RecordView {
    const partition = this.partitions.get(location.partition)
    const record = this.readFromMemory(partition, location, key)
    if (record) return record
    const span = this.plan(partition, location, this.span)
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

  /** Has the processor fetch a record that will soon be read, while it goes on with other work. */
  prefetch({ partition, offset, size }: Address): void {
    keepRead(this.cache.prefetch(this.partitions.get(partition), offset, size))
  }

  readFromMemory(partition: Partition, location: Address, key: KeyBytes): RecordView | undefined {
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
    return this.check(partition, location, key, cache.block, cache.start)
  }

  /** For a record that is not in memory. The caller holds the partition. */
  async readAsync<T>(
    partition: Partition,
    location: Address,
    key: KeyBytes,
    use: (record: RecordView) => T,
  ): Promise<T> {
    const span = this.plan(partition, location, { ...this.span })
    const block = new Block(Buffer.allocUnsafe(span.length))
    const count = await partition.readAsync(block.bytes, 0, span.length, span.offset)
    return use(this.accept(partition, location, key, span, block, count))
  }

  private plan(partition: Partition, { offset, size }: Address, span: Span): Span {
    span.forCache = this.cache.admits(partition, offset, size)
    span.offset = span.forCache ? offset & -PAGE_BYTES : offset
    // What lies past the partition's size may yet be cut off and written anew.
    const end = span.forCache
      ? Math.min((offset + size + PAGE_BYTES - 1) & -PAGE_BYTES, partition.size)
      : offset + size
    span.length = end - span.offset
    return span
  }

  private accept(
    partition: Partition,
    location: Address,
    key: KeyBytes,
    span: Span,
    block: Block,
    count: number,
  ): RecordView {
    const start = location.offset - span.offset
    if (count < start + location.size) throw damaged(partition.path, location.offset, Fault.CutShort)
    const record = this.check(partition, location, key, block, start)
    if (span.forCache) this.cache.store(partition, span.offset, block, count)
    return record
  }

  private check(
    partition: Partition,
    location: Address,
    key: KeyBytes,
    block: Block,
    start: number,
  ): RecordView {
    const { record } = this
    keepRead(block.touch(start, location.size))
    if (!record.readHeader(block, start) || record.size !== location.size) {
      throw damaged(partition.path, location.offset, Fault.Header)
    }
    if (!record.crcHolds(this.salt)) throw damaged(partition.path, location.offset, Fault.Crc)
    if (!record.isKnown) throw unknownRecord(partition.path)
    if (record.version !== location.version || !record.hasKey(key))
      throw damaged(partition.path, location.offset, 'another record is in its place')
    record.source = partition
    record.offset = location.offset
    return record
  }
}
