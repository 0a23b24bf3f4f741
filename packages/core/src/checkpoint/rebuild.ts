/** How the index is made anew from the partitions, which are the truth. */
import { channel } from 'node:diagnostics_channel'
import { damaged } from '@firkin/base'
import { PARTITION_HEADER_BYTES } from '@firkin/files'
import { type OrderInput, RecordCursor, Step, VersionOrder } from '@firkin/record'
import type { Progress } from '../api/index.js'
import type { KeyDirectory } from '../directory/index.js'
import type { Partition, PartitionSet } from '../partitions/index.js'
import { type Job, sum, type Turns } from '../runtime/index.js'
import type { Compactor } from './compactor.js'

const RECORDS_A_STEP = 256

/** The command listens here, and shows how far a rebuild has got. Each message is a `Progress`. */
export const REBUILD_CHANNEL = 'firkin.rebuild'
const progress = channel(REBUILD_CHANNEL)

interface Source extends OrderInput {
  partition: Partition
  /** The version that the partition should end with. 0 once that record has been seen, or if an earlier call checked. */
  lastVersion: number
}

/**
 * Feeds the partitions' records to a directory in version order, through the same code as a live write. So a rebuilt
 * directory cannot differ from the one that was lost.
 */
export class Rebuild {
  /** How much of each partition has been read. */
  private readonly read = new Map<Partition, number>()

  constructor(
    private readonly partitions: PartitionSet,
    private readonly salt: number,
    private readonly directory: KeyDirectory,
  ) {}

  /** Reads what the partitions have now, and did not have at the last call. */
  *steps(): Job {
    const sources = this.partitions.list().flatMap((partition) => this.sourceOf(partition))
    const totalBytes = sum(sources, ({ partition, cursor }) => partition.size - cursor.offset)
    const order = new VersionOrder(sources)
    for (let count = 1, processedBytes = 0, step; (step = order.step()) !== Step.End; count++) {
      const { partition, cursor } = order.input
      if (step === Step.Fault) throw cursor.damage()
      if (step === Step.Hungry) {
        cursor.fill()
        progress.publish({ processedBytes, totalBytes } satisfies Progress)
      } else {
        if (cursor.record.isData) this.directory.apply(cursor.record, partition.id, cursor.offset)
        if (cursor.record.version === order.input.lastVersion) order.input.lastVersion = 0
        processedBytes += cursor.record.size
      }
      if (step === Step.Hungry || count % RECORDS_A_STEP === 0) yield
    }
    const misplaced = sources.find(({ lastVersion }) => lastVersion !== 0)
    if (misplaced) throw damaged(misplaced.partition.path, 0, "it holds another partition's records")
    if (sources.length > 0) progress.publish({ processedBytes: totalBytes, totalBytes } satisfies Progress)
  }

  /** As `steps`, in bounded memory: each table is flushed while the next one fills. Ends with no task running. */
  async runWith(compactor: Compactor, turns: Turns, signal?: AbortSignal): Promise<void> {
    const job = this.steps()
    const compactions = new Set<Promise<void>>()
    let flushing: Promise<unknown> | undefined
    let isDiskUsable = true
    // On a full disk the index stays in memory, so that the store still opens.
    const giveUp = (): void => void (isDiskUsable = false)
    const compact = (): void => {
      if (!isDiskUsable || compactor.dueRuns().length === 0) return
      const compaction: Promise<void> = compactor
        .compactDue(signal)
        .catch(giveUp)
        .finally(() => compactions.delete(compaction))
      compactions.add(compaction)
    }
    compactor.isRebuilding = true
    try {
      while (
        !(await turns.inSlices(
          this.untilFull(job, () => isDiskUsable),
          () => signal?.throwIfAborted(),
        ))
      ) {
        await flushing
        if (compactor.isCrowded && compactions.size > 0) await Promise.race(compactions)
        const froze = compactor.froze.next()
        flushing = compactor.flush(() => {}).then(compact, giveUp)
        await froze
      }
    } finally {
      await flushing
      await Promise.all(compactions)
      compactor.isRebuilding = false
    }
  }

  /** Returns whether the job has ended. */
  private *untilFull(job: Job, stops: () => boolean): Job<boolean> {
    for (; !job.next().done; yield) if (this.directory.isTableFull && stops()) return false
    return true
  }

  private sourceOf(partition: Partition): Source[] {
    const { size, firstVersion, lastVersion, entries } = partition
    const start = this.read.get(partition) ?? PARTITION_HEADER_BYTES
    if (entries === 0 || start === size) return []
    const isNew = !this.read.has(partition)
    this.read.set(partition, size)
    // A tombstone that a merge has kept may turn out to be in some key's history, and so live. The rest count as dead.
    partition.forgetMarkers()
    const cursor = new RecordCursor(partition, this.salt, start, size)
    return [{ partition, cursor, firstVersion, lastVersion: isNew ? lastVersion : 0 }]
  }
}
