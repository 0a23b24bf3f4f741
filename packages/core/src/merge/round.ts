import type { MergeOutcome, MergePlan, Pace } from '@firkin/merge-worker'
import { PARTITION_HEADER_BYTES, partitionIdOf, SHARD_COUNT } from '@firkin/record'
import type { Checkpointer } from '../checkpoint/checkpointer.js'
import { LiveRecords } from '../directory/places.js'
import type { Shard } from '../directory/shard.js'
import type { Contents } from '../engines/contents.js'
import type { Partition } from '../partitions/partition.js'
import { isOurs } from '../recovery/store-files.js'
import { sum } from '../runtime/totals.js'
import type { Job } from '../runtime/turns.js'
import { runOn, type Workers } from '../runtime/workers.js'
import { firstDeathIn } from './policy.js'

const MAX_STEP_BYTES = 4 * 1024 * 1024

/** One set of sealed partitions, copied and replaced. docs/durability.md says why each step is safe to interrupt. */
export class Round {
  private readonly live: LiveRecords
  private planVersion = 0
  private firstOutputId = 0
  private outputIds = 0

  constructor(
    private readonly contents: Contents,
    private readonly workers: Workers,
    private readonly checkpointer: Checkpointer,
    private readonly inputs: Partition[],
  ) {
    // An unwritten record may yet be undone, which would bring what it superseded back to life.
    contents.flush()
    this.live = new LiveRecords(contents.partitions, inputs)
  }

  /** Resolves to the bytes reclaimed. `pace` must answer `false` once `stop` has aborted. */
  async run(pace: Pace, stop: AbortController): Promise<number> {
    const { context, timeline, flush } = this.contents
    this.planVersion = timeline.version
    await context.turns.inSlices(
      this.eachShard((shard) => this.live.collect(shard)),
      () => {
        stop.signal.throwIfAborted()
        flush()
      },
    )
    const plans = this.plan()
    const outcomes = await this.copy(plans, pace, stop)
    await this.checkpointer.checkpoint(() => this.adopt(plans, outcomes))
    const outputs = outcomes.flatMap((outcome) => outcome.outputs)
    return sum(this.inputs, ({ size }) => size) - sum(outputs, ({ size }) => size)
  }

  private plan(): MergePlan[] {
    const { context, partitions, identity, expiry } = this.contents
    const { partitionSize, merge } = context.settings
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
        createdAt: context.clock.now(),
      },
      dropBelowVersion: Math.min(firstDeathIn(others), this.live.firstDeath, this.planVersion + 1),
      expiredThrough: expiry.furthestTime,
      stepBytes: Math.max(1024, Math.min(MAX_STEP_BYTES, merge.bytesPerSecond / 20)),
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
    const { partitionSize } = this.contents.context.settings
    const inputs = this.inputs.toSorted((a, b) => a.firstVersion - b.firstVersion)
    const liveBytes = sum(inputs, (input) => input.liveBytes)
    const tasks = Math.max(1, Math.min(threads, inputs.length, Math.floor((2 * liveBytes) / partitionSize)))
    const boundary = (task: number): number => Math.floor((task * inputs.length) / tasks)
    return Array.from({ length: tasks }, (_, task) => inputs.slice(boundary(task), boundary(task + 1)))
  }

  private async copy(plans: MergePlan[], pace: Pace, stop: AbortController): Promise<MergeOutcome[]> {
    const { folder, warn } = this.contents.context
    const outcomes = await Promise.all(
      plans.map((plan) =>
        runOn(this.workers, { kind: 'merge', directory: folder.path, plan }, pace).catch((error: unknown) =>
          stop.abort(error),
        ),
      ),
    )
    if (!stop.signal.aborted) return outcomes as MergeOutcome[]
    await this.removeOutputs().catch(warn)
    throw stop.signal.reason
  }

  private async removeOutputs(): Promise<void> {
    const { context, identity } = this.contents
    for (const name of context.folder.list()) {
      const rank = (partitionIdOf(name) ?? -1) - this.firstOutputId
      if (rank >= 0 && rank < this.outputIds && isOurs(context.folder, name, identity.storeId)) {
        await context.folder.remove(name)
      }
    }
  }

  /** Points the postings at the copies, and retires the inputs. On disk nothing changes until the checkpoint. */
  private async adopt(plans: MergePlan[], outcomes: MergeOutcome[]): Promise<void> {
    const { context, partitions, timeline, directory, flush } = this.contents
    const outputs = outcomes
      .flatMap((outcome) => outcome.outputs)
      .map((output) => partitions.addIncoming(output))
    // From here on, a key's death is told to the output, though the input has the record too.
    for (const input of this.inputs) input.noteDeath(this.planVersion + 1)
    plans.forEach(({ inputs }, task) => {
      inputs.forEach(({ id }, rank) => this.live.setRelocations(id, outcomes[task].relocations[rank]))
    })
    await context.turns.inSlices(
      this.eachShard((shard) => this.live.relocate(shard)),
      flush,
    )

    for (const output of outputs) {
      const hasDeadCopies = output.liveEntries + output.markers.count < output.entries
      if (hasDeadCopies) output.noteDeath(Math.min(this.live.firstDeath, this.planVersion + 1))
    }
    timeline.feedFloor = Math.max(timeline.feedFloor, ...outcomes.map((outcome) => outcome.lastDropped))
    partitions.replace(this.inputs)
    directory.changed = true
  }

  private *eachShard(visit: (shard: Shard) => void): Job {
    for (let index = 0; index < SHARD_COUNT; index++) {
      visit(this.contents.directory.shardAt(index))
      yield
    }
  }
}
