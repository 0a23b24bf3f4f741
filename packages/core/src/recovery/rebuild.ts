/** Fills empty shards from the partitions alone. */
import { availableParallelism } from 'node:os'
import { damaged, type Digest, digestPartition, type DigestRequest, emptySummary } from '@firkin/record'
import type { Shard } from '../directory/shard.js'
import type { Contents } from '../engines/contents.js'
import type { Partition } from '../partitions/partition.js'
import type { Job } from '../runtime/turns.js'
import { runOn } from '../runtime/workers.js'
import { Backlog } from './backlog.js'

/** As much of a partition as the main thread digests at a time. */
export const DIGEST_STEP_BYTES = 256 * 1024
const MAX_THREADS = 4

export function* rebuildHere(contents: Contents, shards: Shard[]): Job {
  const backlog = new Backlog(contents)
  const partitions = inVersionOrder(contents)
  for (const [rank, partition] of partitions.entries()) {
    const request = { ...requestFor(contents, partition), budgetBytes: DIGEST_STEP_BYTES }
    for (let exhausted = false; !exhausted;) {
      const digest = checked(partition, request, digestPartition(partition, request))
      request.from = digest.summary
      exhausted = digest.exhausted
      backlog.add(digest)
      yield
      const nextVersion = partitions.at(rank + 1)?.firstVersion ?? Infinity
      yield* backlog.drain(
        shards,
        exhausted ? nextVersion : Math.min(nextVersion, digest.summary.lastVersion + 1),
      )
    }
  }
}

/** Workers read, check and hash the next partitions while the main thread fills the shards from the last. */
export async function rebuildOnWorkers(contents: Contents, shards: Shard[]): Promise<void> {
  const { environment, folder, turns } = contents.context
  const threads = Math.min(availableParallelism(), MAX_THREADS)
  const workers = environment.workers(threads)
  const backlog = new Backlog(contents)
  const partitions = inVersionOrder(contents)
  const running: Promise<Digest>[] = []
  const start = (partition: Partition | undefined): void => {
    if (!partition) return
    const request = requestFor(contents, partition)
    const digest = runOn(workers, { kind: 'digest', directory: folder.path, request })
    running.push(digest.then((result) => checked(partition, request, result)))
    running.at(-1)?.catch(() => {})
  }
  try {
    partitions.slice(0, threads).forEach(start)
    for (let rank = 0; rank < partitions.length; rank++) {
      backlog.add(await running.shift()!)
      start(partitions.at(rank + threads))
      await turns.inSlices(backlog.drain(shards, partitions.at(rank + 1)?.firstVersion))
    }
  } finally {
    await Promise.allSettled(running)
    await workers.close()
  }
}

/** Only merged partitions overlap, so in this order few digests are in memory at once. */
function inVersionOrder({ partitions }: Contents): Partition[] {
  return partitions
    .list()
    .filter((partition) => partition.entries > 0)
    .sort((a, b) => a.firstVersion - b.firstVersion)
}

function requestFor({ identity }: Contents, { id, capacity, size }: Partition): DigestRequest {
  const { salt, secret } = identity
  return {
    from: emptySummary(id, capacity),
    end: size,
    budgetBytes: Infinity,
    wholeBatches: false,
    salt,
    secret,
  }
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
