import { Block, damaged, Fault, RecordView, unknownRecord } from '@firkin/record'
import type { Location } from '../directory/location.js'
import { keepRead } from '../runtime/prefetch.js'
import { MAX_CACHED_RECORD_BYTES, PAGE_BYTES, type PageCache } from './page-cache.js'
import type { PartitionSet } from './partition-set.js'
import type { Partition } from './partition.js'

/** The end of the log, as the writer still has it in memory: written or not. */
export interface Tail {
  partition: Partition
  block: Block
  /** Where in the partition the block starts. */
  blockOffset: number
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
 * Reads the record that a posting names, from the log's tail, the cache or its file. Wherever it came from, it
 * is returned only if its CRC holds and it has the posting's key and version. The view is valid until the next read.
 */
export class Records {
  tail: Tail | undefined = undefined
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
  prefetch({ partition, offset, size }: Location): void {
    keepRead(this.cache.prefetch(this.partitions.get(partition), offset, size))
  }

  readFromMemory(partition: Partition, location: Location, key: KeyBytes): RecordView | undefined {
    const { tail, cache } = this
    const { offset } = location
    if (tail?.partition === partition && offset >= tail.blockOffset) {
      cache.hits++
      return this.check(partition, location, key, tail.block, offset - tail.blockOffset)
    }
    if (!cache.find(partition, offset, location.size)) return undefined
    cache.hits++
    return this.check(partition, location, key, cache.block, cache.start)
  }

  /** For a record that is not in memory. The caller holds the partition. */
  async readAsync<T>(
    partition: Partition,
    location: Location,
    key: KeyBytes,
    use: (record: RecordView) => T,
  ): Promise<T> {
    const span = this.plan(partition, location, { ...this.span })
    const block = new Block(Buffer.allocUnsafe(span.length))
    const count = await partition.readAsync(block.bytes, 0, span.length, span.offset)
    return use(this.accept(partition, location, key, span, block, count))
  }

  private plan(partition: Partition, { offset, size }: Location, span: Span): Span {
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
    location: Location,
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
    location: Location,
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

    const same =
      record.version === location.version &&
      record.keySize === key.size &&
      block.equals(record.keyStart, key.block, key.size)
    if (!same) throw damaged(partition.path, location.offset, 'another record is in its place')
    return record
  }
}
