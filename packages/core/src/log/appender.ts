import { Block } from '@firkin/base'
import { PARTITION_HEADER_BYTES } from '@firkin/files'
import {
  addToSummary,
  Definitions,
  type PartitionSummary,
  type RecordType,
  RecordView,
  writeCrc,
} from '@firkin/record'
import type { PageCache, Partition, Tail } from '../partitions/index.js'
import { Group } from './group.js'

export const BLOCK_BYTES = 1024 * 1024
/** A block that was made for a larger batch is kept, up to this size: fresh memory costs more than the write. */
const LARGE_BLOCK_BYTES = 8 * 1024 * 1024
const MAX_KEPT_BLOCKS = 3

/**
 * The end of the log, in memory. Records are staged in a reused block, and leave it in groups. What is written stays
 * until the block is full, so the newest records are read from there.
 */
export class Appender {
  tail!: Tail
  /** The groups that are closed and not yet written, oldest first. */
  readonly queue: Group[] = []
  /** The block that a write in the thread pool is using. It must not be reused, even if its group has been undone. */
  lent: Block | undefined = undefined
  /** The shapes (documents' lists of field names) that the tail's partition is known to define. */
  readonly definitions = new Definitions()

  private open: Group | undefined = undefined
  /** Where in the partition the open group starts. */
  private closedSize = 0
  private readonly blocks: Block[] = []
  private readonly record = new RecordView()

  /**
   * `tails` are the log's blocks in memory, newest first. The appender keeps that list up to date, and offers the read
   * cache each block that leaves them.
   */
  constructor(
    private readonly tails: Tail[],
    private readonly cache: Pick<PageCache, 'offer'>,
    private readonly salt: number,
    active: Partition,
    private readonly firstBlockBytes = BLOCK_BYTES,
  ) {
    this.resume(active)
  }

  /** The tail's partition, as it will be once all is written. */
  get pending(): PartitionSummary {
    return this.tail.appended
  }

  /** The group that takes the next record. */
  get filling(): Group {
    return (this.open ??= new Group())
  }

  get isFilling(): boolean {
    return this.open !== undefined || this.pending.size > this.closedSize
  }

  /** Where in the tail's block the next record goes. */
  get free(): number {
    return this.pending.size - this.tail.blockOffset
  }

  get room(): number {
    return this.tail.block.bytes.length - this.free
  }

  /** Takes in the record that is staged at `free`. */
  advance(type: RecordType, version: number, size: number): void {
    addToSummary(this.pending, type, version, size)
  }

  /** Gives the filling group's records their CRCs, and queues it. */
  close(): void {
    const { filling: group, tail, record, free } = this
    const first = Math.max(this.closedSize, PARTITION_HEADER_BYTES) - tail.blockOffset
    for (let start = first; start < free; start += record.size) {
      record.readHeader(tail.block, start)
      writeCrc(tail.block, start, start + record.size, this.salt)
    }
    group.tail = tail
    group.start = this.closedSize
    group.summary = { ...this.pending }
    this.queue.push(group)
    this.closedSize = this.pending.size
    this.open = undefined
  }

  /** Takes the oldest group off the queue, once it is written. */
  shift(): void {
    this.queue.shift()
    if (this.tails.length > 1) this.forgetWrittenTails()
    // Memory that was found for one huge batch must not be held until it fills.
    if (this.tail.block.bytes.length > LARGE_BLOCK_BYTES && this.queue.length === 0 && !this.isFilling)
      this.restart(0)
  }

  /** Continues in a block with this much room. No group may be filling. */
  restart(neededBytes: number): void {
    this.begin(this.tail.partition, this.pending, this.pending.size, neededBytes)
  }

  /** Continues in a partition that has no file yet. No group may be filling. */
  rotate(partition: Partition, header: Buffer): void {
    this.definitions.forget()
    this.begin(partition, partition.summary, 0, 0)
    this.tail.block.bytes.set(header)
  }

  /** Drops all that is unwritten, and continues from the end of the file. Returns the dropped groups. */
  resume(active: Partition): Group[] {
    const dropped = [...this.queue.splice(0), ...(this.open ? [this.open] : [])]
    this.open = undefined
    this.definitions.forget()
    this.begin(active, active.summary, active.size, 0)
    return dropped
  }

  private begin(
    partition: Partition,
    appended: PartitionSummary,
    blockOffset: number,
    neededBytes: number,
  ): void {
    if (this.tails.length > 0) this.offer(this.tail)
    this.tail = { partition, appended, block: this.blockFor(neededBytes), blockOffset }
    this.closedSize = blockOffset
    this.tails.unshift(this.tail)
    this.forgetWrittenTails()
  }

  /** Offers the read cache the written part of a block. The rest may yet be undone. */
  private offer({ partition, block, blockOffset }: Tail): void {
    this.cache.offer(partition, blockOffset, block, partition.size - blockOffset)
  }

  private forgetWrittenTails(): void {
    const oldest = this.queue.at(0)?.tail ?? this.tail
    this.tails.length = this.tails.indexOf(oldest) + 1
  }

  private blockFor(bytes: number): Block {
    if (bytes > LARGE_BLOCK_BYTES) return Block.allocate(bytes)
    if (this.tails.length === 0 && this.firstBlockBytes < BLOCK_BYTES)
      return Block.allocate(this.firstBlockBytes)
    const size = bytes > BLOCK_BYTES ? LARGE_BLOCK_BYTES : BLOCK_BYTES
    const isIdle = (block: Block): boolean =>
      block !== this.lent && !this.queue.some(({ tail }) => tail.block === block)
    const kept = this.blocks.filter((block) => block.bytes.length === size)
    const idle = kept.find(isIdle)
    if (idle) return idle
    const block = Block.allocate(size)
    if (kept.length < (size === BLOCK_BYTES ? MAX_KEPT_BLOCKS : 1)) this.blocks.push(block)
    return block
  }
}
