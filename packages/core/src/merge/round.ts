import type { ShapeTable } from '@firkin/documents'
import { PARTITION_HEADER_BYTES, partitionIdOf } from '@firkin/files'
import type { MarkOutcome, MergeOutcome, MergePlan, Pace } from '@firkin/merge-worker'
import type { StoreIdentity } from '@firkin/record'
import { type Checkpointer, type Claim, type Compactor, isOurs } from '../checkpoint/index.js'
import type { Log } from '../log/index.js'
import type { Partition, PartitionSet, StoredPartition } from '../partitions/index.js'
import { type Clock, runOn, sum, type Workers } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import type { Expiry, Timeline } from '../time/index.js'
import { firstDeathIn, lastKeyWrite } from './policy.js'

interface Parts {
  compactor: Compactor
  directory: { readonly lastKeyVersion: number }
  partitions: PartitionSet
  timeline: Timeline
  expiry: Expiry
  identity: StoreIdentity
  shapes: ShapeTable
  log: Pick<Log, 'written'>
  checkpointer: Checkpointer
  workers: Workers
  settings: Pick<Settings, 'partitionSize' | 'merge'>
  clock: Clock
  warn: (error: unknown) => void
}

const MAX_STEP_BYTES = 4 * 1024 * 1024

export function stepBytesOf({ bytesPerSecond }: Settings['merge']): number {
  return Math.max(1024, Math.min(MAX_STEP_BYTES, bytesPerSecond / 20))
}

/** One merge round or one compression, over some sealed partitions. */
export interface Pass {
  /** Resolves to the dead bytes reclaimed. `pace` must answer `false` once `stop` has aborted. */
  run(pace: Pace, stop: AbortController): Promise<number>
}

/** Compresses an output that is not yet part of the store. Resolves to its new size, unless `pace` stopped it. */
export type OutputCompressor = (output: StoredPartition, pace: Pace) => Promise<number | undefined>

/**
 * One round of a merge. It copies the live records of some sealed partitions, and compacts the index into one run that
 * names the copies. docs/internals/design.md says why each step is safe to interrupt.
 */
export class Round implements Pass {
  private planVersion = 0
  private lastWrite = 0
  private firstOutputId = 0
  private outputIds = 0

  constructor(
    private readonly parts: Parts,
    private readonly inputs: Partition[],
    private readonly compressOutput?: OutputCompressor,
  ) {}

  async run(pace: Pace, stop: AbortController): Promise<number> {
    const { compactor, timeline, log } = this.parts
    const atFreeze = (): Promise<void> => {
      this.planVersion = timeline.version
      this.lastWrite = lastKeyWrite(timeline, this.parts.directory)
      for (const input of this.inputs) input.deaths = []
      return log.written()
    }
    let claim: Claim | undefined
    // `deaths` also marks a partition as being merged. The wait for the index may be long, and writers must meanwhile
    // leave room for the copies.
    for (const input of this.inputs) input.deaths = []
    try {
      claim = await compactor.claimAll(atFreeze, stop.signal)
      return await this.rewrite(claim, pace, stop)
    } finally {
      claim?.release()
      for (const input of this.inputs) input.deaths = undefined
    }
  }

  private async rewrite(claim: Claim, pace: Pace, stop: AbortController): Promise<number> {
    const { compactor, checkpointer, partitions, warn } = this.parts
    const { inputs } = this
    const marks =
      inputs.length > 0
        ? await compactor.mark(
            claim,
            inputs.map(({ id, size }) => ({ id, size })),
            stop.signal,
          )
        : undefined
    const plans = marks ? this.plan(marks) : []
    let isAdopted = false
    try {
      const outcomes = await this.copy(plans, pace, stop)
      const relocations = plans.flatMap((plan, task) =>
        plan.inputs.map(({ id }, rank) => ({ id, ...outcomes[task].relocations[rank] })),
      )
      const adopt = (): void => {
        isAdopted = true
        this.adopt(plans, outcomes, marks?.firstDeath ?? Infinity)
      }
      await compactor.compact(
        claim,
        relocations,
        (install) => checkpointer.checkpoint(() => install(adopt)),
        stop.signal,
      )
      return (
        sum(inputs, ({ size }) => size) -
        sum(
          outcomes.flatMap(({ outputs }) => outputs),
          ({ size }) => size,
        )
      )
    } catch (error) {
      // If the directory has been replaced, report that, and not what the worker made of the other store's files.
      partitions.files.folder.confirm()
      if (!isAdopted) await this.removeOutputs().catch(warn)
      throw error
    }
  }

  private plan({ live, firstDeath }: MarkOutcome): MergePlan[] {
    const { partitions, identity, shapes, expiry, settings, clock } = this.parts
    const { partitionSize, merge } = settings
    // The file of an input that is held will outlast this round.
    const staying = partitions
      .list()
      .filter((partition) => partitions.isHeld(partition) || !this.inputs.includes(partition))
    const others = [...staying, ...partitions.outgoing]
    const shared = {
      output: {
        storeId: identity.storeId,
        salt: identity.salt,
        capacity: partitionSize,
        createdAt: clock.now(),
      },
      shapes: shapes.toStored(),
      dropBelowVersion: Math.min(firstDeathIn(others), firstDeath),
      lastWrite: this.lastWrite,
      expiredThrough: expiry.furthestTime,
      stepBytes: stepBytesOf(merge),
    }
    this.firstOutputId = partitions.nextId
    return this.shareOut(merge.threads).map((inputs) => {
      // Any two outputs in a row are together over the capacity, which bounds how many there can be.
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
          live: live[this.inputs.findIndex((input) => input.id === id)],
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
    const { partitions, workers } = this.parts
    const { address } = partitions.files.folder
    const outcomes = await Promise.all(
      plans.map((plan) =>
        runOn(workers, { kind: 'merge', directory: address, plan }, pace)
          .then((outcome) => this.finish(outcome, pace))
          .catch((error: unknown) => stop.abort(error)),
      ),
    )
    stop.signal.throwIfAborted()
    return outcomes as MergeOutcome[]
  }

  private async finish(outcome: MergeOutcome | undefined, pace: Pace): Promise<MergeOutcome | undefined> {
    if (!this.compressOutput) return outcome
    for (const output of outcome?.outputs ?? [])
      Object.assign(output, { compressedSize: await this.compressOutput(output, pace) })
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

  /**
   * Retires the inputs, in the turn in which the index begins to name the copies. On disk nothing changes until the
   * checkpoint. `firstDeath` is the lowest version that has replaced a record which the history keeps.
   */
  private adopt(plans: MergePlan[], outcomes: MergeOutcome[], firstDeath: number): void {
    const { partitions, timeline } = this.parts
    plans.forEach((plan, task) => {
      const inputs = plan.inputs.map(({ id }) => partitions.get(id))
      for (const output of partitions.replace(
        { inputs, outputs: outcomes[task].outputs },
        this.planVersion + 1,
      ))
        output.noteDeath(firstDeath)
      timeline.feedFloor = Math.max(timeline.feedFloor, outcomes[task].lastDropped)
    })
  }
}
