import { type File, type Folder, partitionName } from '@firkin/files'
import type { Partition } from '../partitions/index.js'
import type { Group } from './group.js'
import type { Syncer } from './syncer.js'

const PADDING_BYTES = 256 * 1024
let zeros: Buffer | undefined

/** Puts groups into the log's files, and cuts off what must not stay there. */
export class LogFiles {
  /** The next partition's file, until its header is written. If that write fails, the next try uses the same file. */
  private successor: { id: number; file: File } | undefined
  /** How far the active file is padded with zeros. See `pad`. */
  private paddedTo = 0

  constructor(
    private readonly folder: Folder,
    private readonly syncer: Syncer,
  ) {}

  /** The id that the next partition must have, if its file is there already. */
  get successorId(): number | undefined {
    return this.successor?.id
  }

  /** Whether the active partition's file can grow. If not, the next record must begin a partition. */
  get canAppend(): boolean {
    return this.syncer.file.takesWrites
  }

  write(group: Group): void {
    const { tail, start, bytes } = group
    this.fileOf(group).write(tail.block.bytes, start - tail.blockOffset, bytes, start)
  }

  async writeAsync(group: Group): Promise<void> {
    const { tail, start, bytes } = group
    await this.fileOf(group).writeAsync(tail.block.bytes, start - tail.blockOffset, bytes, start)
  }

  /** Seals the active partition's file, once its successor's first group is written. */
  seal(active: Partition): void {
    this.unpad(active)
    this.syncer.moveTo(this.successor!.file)
    this.successor = undefined
  }

  /** Removes whatever a failed write has left, durably: a power cut could bring it back, perhaps behind newer records. */
  cut(active: Partition): void {
    const { syncer, successor } = this
    this.paddedTo = 0
    try {
      syncer.file.truncate(active.size)
      successor?.file.truncate(0)
      syncer.syncInline()
      successor?.file.sync()
    } catch (failure) {
      syncer.fail(failure)
    }
  }

  /**
   * Writes zeros ahead of the log. A sync of bytes that overwrite them changes neither the file's length nor its
   * blocks, so it needs no commit of the file system's journal, and takes about half as long.
   */
  pad({ size, capacity }: Partition): void {
    if (this.paddedTo - size > PADDING_BYTES / 4 || !this.canAppend) return
    const from = Math.max(size, this.paddedTo)
    this.paddedTo = Math.max(from, Math.min(from + PADDING_BYTES, capacity))
    if (this.paddedTo === from) return
    this.syncer.notePadded()
    try {
      this.syncer.file.pad((zeros ??= Buffer.alloc(PADDING_BYTES)), this.paddedTo - from, from)
    } catch {
      // If the disk is full, the write that needs the room will say so.
    }
  }

  close(active: Partition): Promise<void> {
    this.unpad(active)
    this.successor?.file.close()
    return this.syncer.close()
  }

  private unpad({ size }: Partition): void {
    try {
      if (this.paddedTo > size) this.syncer.file.truncate(size)
    } catch {
      // Zeros after the last record are legal.
    }
    this.paddedTo = 0
  }

  private fileOf({ beginsPartition, summary: { id } }: Group): File {
    if (!beginsPartition) return this.syncer.file
    return (this.successor ??= { id, file: this.folder.open(partitionName(id), 'create') }).file
  }
}
