import { addToSummary, Block, type Draft, endBatchAt, type File, type PartitionSummary } from '@firkin/record'
import type { Partition } from '../partitions/partition.js'
import type { Tail } from '../partitions/records.js'

/** Also the most that is ever unwritten, a single larger batch aside. */
const BLOCK_BYTES = 1024 * 1024
/** A block that was made for a larger batch is kept, up to this size: fresh memory costs more than the write. */
const MAX_KEPT_BLOCK_BYTES = 8 * 1024 * 1024
const PADDING_BYTES = 256 * 1024
let zeros: Buffer | undefined

/**
 * The end of the active partition. Records are encoded into one reused block, and written from it in groups.
 * What is written stays in the block until it is full, so the newest records are read from there.
 */
export class Appender implements Tail {
  partition!: Partition
  file!: File
  block: Block
  blockOffset = 0
  /** The partition as it will be once all is written. */
  pending!: PartitionSummary

  private readonly usualBlock = Block.allocate(BLOCK_BYTES)
  private largeBlock: Block | undefined = undefined
  private lastStart = 0
  /** The file's length, where that is past the partition's size. */
  private paddedTo = 0

  constructor(
    private readonly salt: number,
    partition: Partition,
    file: File,
  ) {
    this.block = this.usualBlock
    this.moveTo(partition, file)
  }

  get unwrittenBytes(): number {
    return this.pending.size - this.partition.size
  }

  /** How much more fits into the block. */
  get room(): number {
    return this.block.bytes.length - (this.pending.size - this.blockOffset)
  }

  /** Only with nothing unwritten. */
  moveTo(partition: Partition, file: File): void {
    this.partition = partition
    this.file = file
    this.pending = partition.summary
    this.paddedTo = 0
    this.restartBlock(0)
  }

  /** Only with nothing unwritten. */
  restartBlock(neededBytes: number): void {
    this.block = neededBytes > BLOCK_BYTES ? this.blockFor(neededBytes) : this.usualBlock
    this.blockOffset = this.partition.size
  }

  /** There must be room. Returns the record's offset in the partition. */
  append(draft: Draft): number {
    const offset = this.pending.size
    this.lastStart = offset - this.blockOffset
    const end = draft.writeTo(this.block, this.lastStart, this.salt)
    addToSummary(this.pending, draft.type, draft.version, end - this.lastStart)
    return offset
  }

  /** Makes the record that was just appended the last of its batch. */
  endBatch(): void {
    endBatchAt(this.block, this.lastStart, this.pending.size - this.blockOffset, this.salt)
  }

  write(): void {
    const { partition } = this
    this.file.write(this.block.bytes, partition.size - this.blockOffset, this.unwrittenBytes, partition.size)
    partition.summary = this.pending
    if (this.block !== this.usualBlock) this.restartBlock(0)
  }

  /** Forgets what is unwritten, and cuts off any of it that reached the file. */
  discard(): void {
    this.moveTo(this.partition, this.file)
    this.file.truncate(this.partition.size)
  }

  /**
   * Writes zeros ahead of the log. A sync of bytes that overwrite them changes neither the file's length nor its
   * blocks, so it needs no commit of the file system's journal, and takes about half as long.
   */
  pad(): void {
    const { size, capacity } = this.partition
    if (this.paddedTo - size > PADDING_BYTES / 4) return
    const from = Math.max(size, this.paddedTo)
    this.paddedTo = Math.max(from, Math.min(from + PADDING_BYTES, capacity))
    try {
      this.file.write((zeros ??= Buffer.alloc(PADDING_BYTES)), 0, this.paddedTo - from, from)
    } catch {
      // If the disk is full, the write that needs the room will say so.
    }
  }

  /** For a partition that takes no more writes. */
  unpad(): void {
    try {
      if (this.paddedTo > this.partition.size) this.file.truncate(this.partition.size)
      this.paddedTo = 0
    } catch {
      // Zeros after the last record are legal.
    }
  }

  private blockFor(bytes: number): Block {
    if (bytes > MAX_KEPT_BLOCK_BYTES) return Block.allocate(bytes)
    return (this.largeBlock ??= Block.allocate(MAX_KEPT_BLOCK_BYTES))
  }
}
