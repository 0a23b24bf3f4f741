import { availableParallelism } from 'node:os'
import { damaged } from '@firkin/base'
import { type Digest, digestPartition, type DigestRequest, emptySummary } from '@firkin/record'
import type { Identity } from '../checkpoint/index.js'
import type { KeyDirectory, Shard } from '../directory/index.js'
import type { Partition, PartitionSet } from '../partitions/index.js'
import { type Job, runOn, type Turns, type Workers } from '../runtime/index.js'
import { Backlog } from './backlog.js'

/** As much of a partition as the main thread digests at a time. */
export const DIGEST_STEP_BYTES = 256 * 1024
/** And a worker. A digest can be larger than its records, so this bounds a rebuild's memory. */
const WORKER_STEP_BYTES = 64 * 1024 * 1024
const MAX_THREADS = 4

interface Parts {
  partitions: PartitionSet
  identity: Identity
  turns: Turns
  workers: (threads: number) => Workers
  /** Less than this is read sooner than a thread starts. */
  workerRebuildBytes: number
}

/** Fills empty shards from the partitions alone: those given, or else all of the directory's. */
export class Rebuilder {
  constructor(private readonly parts: Parts) {}

  anywhere(directory: KeyDirectory): Promise<void> {
    const { partitions, turns, workerRebuildBytes } = this.parts
    return partitions.plainBytes < workerRebuildBytes
      ? turns.inSlices(this.here(directory))
      : this.onWorkers(directory)
  }

  *here(directory: KeyDirectory, shards?: Shard[]): Job {
    const backlog = new Backlog(this.parts.partitions, this.parts.identity.secret)
    const partitions = this.inVersionOrder()
    for (const [rank, partition] of partitions.entries()) {
      for (let digest: Digest | undefined; !digest?.exhausted;) {
        const request = this.requestFor(partition, DIGEST_STEP_BYTES, digest)
        digest = checked(partition, request, digestPartition(partition, request))
        backlog.add(digest)
        yield
        yield* backlog.drain(directory, firstVersionAfter(digest, partitions.at(rank + 1)), shards)
      }
    }
  }

  /** Workers read, check and hash what comes next while the main thread fills the shards from what came last. */
  private async onWorkers(directory: KeyDirectory): Promise<void> {
    const { identity, turns } = this.parts
    const { address } = this.parts.partitions.files.folder
    const threads = Math.min(availableParallelism(), MAX_THREADS)
    const workers = this.parts.workers(threads)
    const backlog = new Backlog(this.parts.partitions, identity.secret)
    const partitions = this.inVersionOrder()
    const running = new Map<Partition, Promise<Digest>>()
    const start = (partition: Partition | undefined, after?: Digest): void => {
      if (!partition) return
      const request = this.requestFor(partition, WORKER_STEP_BYTES, after)
      const task = runOn(workers, { kind: 'digest', directory: address, request })
      const digest = task.then((result) => checked(partition, request, result))
      running.set(partition, digest)
      // A failure is met when its turn comes.
      digest.catch(() => {})
    }
    try {
      for (const partition of partitions.slice(0, threads)) start(partition)
      for (const [rank, partition] of partitions.entries()) {
        while (running.has(partition)) {
          const digest = await running.get(partition)!
          running.delete(partition)
          if (digest.exhausted) start(partitions.at(rank + threads))
          else start(partition, digest)
          backlog.add(digest)
          await turns.inSlices(backlog.drain(directory, firstVersionAfter(digest, partitions.at(rank + 1))))
        }
      }
    } finally {
      await Promise.allSettled(running.values())
      await workers.close()
    }
  }

  /** Only merged partitions overlap, so in this order few digests are in memory at once. */
  private inVersionOrder(): Partition[] {
    return this.parts.partitions
      .list()
      .filter((partition) => partition.entries > 0)
      .sort((a, b) => a.firstVersion - b.firstVersion)
  }

  private requestFor(partition: Partition, budgetBytes: number, after: Digest | undefined): DigestRequest {
    const { salt, secret } = this.parts.identity
    const from = after?.summary ?? emptySummary(partition.id, partition.capacity)
    return { from, end: partition.size, budgetBytes, wholeBatches: false, salt, secret }
  }
}

/** No digest that is still to come has a lower version. */
function firstVersionAfter({ exhausted, summary }: Digest, next: Partition | undefined): number {
  return Math.min(next?.firstVersion ?? Infinity, exhausted ? Infinity : summary.lastVersion + 1)
}

function checked(partition: Partition, request: DigestRequest, digest: Digest): Digest {
  const { fault, summary, exhausted } = digest
  partition.forgetMarkers()
  if (fault) throw damaged(partition.path, fault.offset, fault.reason)
  if (exhausted && request.end === partition.size && summary.lastVersion !== partition.lastVersion) {
    throw damaged(partition.path, 0, "it holds another partition's records")
  }
  return digest
}
