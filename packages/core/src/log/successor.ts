import {
  emptySummary,
  encodePartitionHeader,
  type File,
  PartitionKind,
  partitionName,
  type PartitionSummary,
} from '@firkin/record'
import type { Contents } from '../engines/contents.js'

/** Makes the file that the log goes on in. After a failure it goes on with the same one, so that the chain never forks. */
export class Successor {
  private begun: { id: number; file: File } | undefined

  constructor(private readonly contents: Contents) {}

  /** Created, but still without its header. Nothing more may go into its predecessor. */
  get isBegun(): boolean {
    return this.begun !== undefined
  }

  /** The file passes to the caller, with a header that says where `predecessor` ends. */
  create(predecessor: PartitionSummary): { summary: PartitionSummary; file: File } {
    const { context, identity } = this.contents
    const capacity = context.settings.partitionSize
    const { id, file } = (this.begun ??= this.begin())
    const header = encodePartitionHeader({
      ...identity,
      kind: PartitionKind.Log,
      id,
      capacity,
      createdAt: context.clock.now(),
      predecessor: { id: predecessor.id, size: predecessor.size, version: predecessor.lastVersion },
    })
    file.write(header, 0, header.length, 0)
    this.begun = undefined
    return { summary: emptySummary(id, capacity), file }
  }

  close(): void {
    this.begun?.file.close()
  }

  private begin(): { id: number; file: File } {
    const { context, partitions } = this.contents
    const id = partitions.takeIds(1)
    return { id, file: context.folder.open(partitionName(id), 'create') }
  }
}
