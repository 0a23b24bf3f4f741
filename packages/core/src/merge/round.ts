import { hasCode } from '@firkin/base'
import type { ShapeTable } from '@firkin/documents'
import { PARTITION_HEADER_BYTES, partitionIdOf } from '@firkin/files'
import type { MergeOutcome, MergePlan, Pace } from '@firkin/merge-worker'
import { SHARD_COUNT, type StoreIdentity } from '@firkin/record'
import { type Checkpointer, isOurs } from '../checkpoint/index.js'
import type { KeyDirectory, Shard } from '../directory/index.js'
import type { Pipeline } from '../log/index.js'
import type { Partition, PartitionSet, StoredPartition } from '../partitions/index.js'
import { type Clock, type Job, runOn, sum, type Turns, type Workers } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import type { Expiry, Timeline } from '../time/index.js'
import { LiveRecords } from './live-records.js'
import { firstDeathIn } from './policy.js'

interface Parts {
  directory: KeyDirectory
  partitions: PartitionSet
  timeline: Timeline
  expiry: Expiry
  identity: StoreIdentity
  shapes: ShapeTable
  pipeline: Pipeline
  checkpointer: Checkpointer
  workers: Workers
  settings: Pick<Settings, 'partitionSize' | 'merge'>
  clock: Clock
  turns: Turns
  warn: (error: unknown) => void
}

const MAX_STEP_BYTES = 4 * 1024 * 1024

export function stepBytesOf({ bytesPerSecond }: Settings['merge']): number {
  return Math.max(1024, Math.min(MAX_STEP_BYTES, bytesPerSecond / 20))
}

/** Work on some sealed partitions. */
export interface Pass {
  /** Resolves to the dead bytes reclaimed. `pace` must answer `false` once `stop` has aborted. */
  run(pace: Pace, stop: AbortController): Promise<number>
}

/** Compresses an output that is not yet part of the store. Resolves to its new size, unless `pace` stopped it. */
export type Finishing = (output: StoredPartition, pace: Pace) => Promise<number | undefined>

/** One set of sealed partitions, copied and replaced. docs/durability.md says why each step is safe to interrupt. */
export class Round implements Pass {
  private readonly live: LiveRecords
  private planVersion = 0
  private firstOutputId = 0
  private outputIds = 0

  constructor(
    private readonly parts: Parts,
    private readonly inputs: Partition[],
    private readonly finishing?: Finishing,
  ) {
    this.live = new LiveRecords(parts.partitions, inputs)
  }

  async run(pace: Pace, stop: AbortController): Promise<number> {
    const { timeline, pipeline, checkpointer } = this.parts
    pipeline.flush()
    this.planVersion = timeline.version
    // Undoing a write brings what it superseded back to life, and that would not be copied.
    await this.visitShards((shard) => this.live.collect(shard), stop.signal)
    const plans = this.plan()
    const outcomes = await this.copy(plans, pace, stop)
    await checkpointer.checkpoint(() => this.adopt(plans, outcomes))
    const outputs = outcomes.flatMap((outcome) => outcome.outputs)
    return sum(this.inputs, ({ size }) => size) - sum(outputs, ({ size }) => size)
  }

  private plan(): MergePlan[] {
    const { partitions, identity, shapes, timeline, expiry, settings, clock } = this.parts
    const { partitionSize, merge } = settings
    // The file of an input that is held will outlast this round.
    const staying = partitions
      .list()
      .filter((partition) => partition.holds > 0 || !this.inputs.includes(partition))
    const others = [...staying, ...partitions.outgoing]
    const shared = {
      output: {
        storeId: identity.storeId,
        salt: identity.salt,
        capacity: partitionSize,
        createdAt: clock.now(),
      },
      shapes: shapes.toStored(),
      // The newest write stays even if it is a deletion, so that a feed from 0 ends where it can resume.
      dropBelowVersion: Math.min(
        firstDeathIn(others),
        this.live.firstDeath,
        timeline.lastWriteBy(this.planVersion),
      ),
      expiredThrough: expiry.furthestTime,
      stepBytes: stepBytesOf(merge),
    }
    this.firstOutputId = partitions.nextId
    return this.shareOut(merge.threads).map((inputs) => {
      // Any two outputs in a row are together over the capacity.
      const ids =
        1 + Math.floor((2 * sum(inputs, ({ size }) => size)) / (partitionSize - PARTITION_HEADER_BYTES))
      this.outputIds += ids
      return {
        ...shared,
        firstOutputId: partitions.takeIds(ids),
        inputs: inputs.map(({ id, size, firstVersion }) => ({
          id,
          size,
          firstVersion,
          live: this.live.offsetsIn(id),
        })),
      }
    })
  }

  /** Splits the inputs among threads, but not so finely that each leaves a small partition behind. */
  private shareOut(threads: number): Partition[][] {
    const { partitionSize } = this.parts.settings
    const inputs = this.inputs.toSorted((a, b) => a.firstVersion - b.firstVersion)
    const liveBytes = sum(inputs, (input) => input.liveBytes)
    const tasks = Math.max(1, Math.min(threads, inputs.length, Math.floor((2 * liveBytes) / partitionSize)))
    const boundary = (task: number): number => Math.floor((task * inputs.length) / tasks)
    return Array.from({ length: tasks }, (_, task) => inputs.slice(boundary(task), boundary(task + 1)))
  }

  private async copy(plans: MergePlan[], pace: Pace, stop: AbortController): Promise<MergeOutcome[]> {
    const { partitions, workers, warn } = this.parts
    const { folder } = partitions.files
    const { address } = folder
    const outcomes = await Promise.all(
      plans.map((plan) =>
        runOn(workers, { kind: 'merge', directory: address, plan }, pace)
          .then((outcome) => this.finish(outcome, pace))
          .catch((error: unknown) => stop.abort(error)),
      ),
    )
    if (!stop.signal.aborted) return outcomes as MergeOutcome[]
    // What a worker made of another store's files says nothing of this one.
    folder.confirm()
    await this.removeOutputs().catch(warn)
    throw stop.signal.reason
  }

  private async finish(outcome: MergeOutcome | undefined, pace: Pace): Promise<MergeOutcome | undefined> {
    if (!this.finishing) return outcome
    for (const output of outcome?.outputs ?? [])
      Object.assign(output, { compressedSize: await this.finishing(output, pace) })
    return outcome
  }

  private async removeOutputs(): Promise<void> {
    const { partitions, identity } = this.parts
    const { folder } = partitions.files
    for (const name of folder.list()) {
      const rank = (partitionIdOf(name) ?? -1) - this.firstOutputId
      if (rank >= 0 && rank < this.outputIds && isOurs(folder, name, identity.storeId)) {
        await folder.remove(name)
      }
    }
  }

  /** Points the postings at the copies, and retires the inputs. On disk nothing changes until the checkpoint. */
  private async adopt(plans: MergePlan[], outcomes: MergeOutcome[]): Promise<void> {
    const { partitions, timeline, directory } = this.parts
    const outputs = outcomes
      .flatMap((outcome) => outcome.outputs)
      .map((output) => partitions.addIncoming(output))
    // From here on, a key's death is told to the output, though the input has the record too.
    for (const input of this.inputs) input.noteDeath(this.planVersion + 1)
    plans.forEach(({ inputs }, task) => {
      inputs.forEach(({ id }, rank) => this.live.setRelocations(id, outcomes[task].relocations[rank]))
    })
    // Undoing a write can bring back a posting that names an input. It was copied, so another pass mends that.
    for (let isDone = false; !isDone;) {
      isDone = await this.visitShards((shard) => this.live.relocate(shard)).then(
        () => true,
        (error: unknown) => {
          if (!hasCode(error, 'FIRKIN_IO', 'FIRKIN_CORRUPT')) throw error
          return false
        },
      )
    }

    for (const output of outputs) {
      const hasDeadCopies = output.liveEntries + output.markers.count < output.entries
      if (hasDeadCopies) output.noteDeath(Math.min(this.live.firstDeath, this.planVersion + 1))
    }
    timeline.feedFloor = Math.max(timeline.feedFloor, ...outcomes.map((outcome) => outcome.lastDropped))
    partitions.replace(this.inputs)
    directory.changed = true
  }

  /** Rejects if a write that `visit` may have seen is undone. */
  private visitShards(visit: (shard: Shard) => void, signal?: AbortSignal): Promise<void> {
    const { pipeline, turns } = this.parts
    return pipeline.unlessUndone(() =>
      turns.inSlices(this.eachShard(visit), () => {
        signal?.throwIfAborted()
        pipeline.flush()
      }),
    )
  }

  private *eachShard(visit: (shard: Shard) => void): Job {
    for (let index = 0; index < SHARD_COUNT; index++) {
      visit(this.parts.directory.shardAt(index))
      yield
    }
  }
}
