/** The work on the index that may run on another thread. */
import { assert } from '@firkin/base'
import type { Folder } from '@firkin/files'
import {
  type CompactionOutcome,
  compactLayers,
  type IndexEntry,
  type Keep,
  type LayersToRead,
  type RunOutput,
  walkLayers,
} from '@firkin/runs'
import type { Pace, Relocations } from './merge-task.js'
import { addOffset, emptyOffsetSet, hasOffset, type OffsetSet, rankOf } from './offset-set.js'

/** Finds the records of some partitions that the index still needs. */
export interface MarkPlan {
  layers: LayersToRead
  inputs: { id: number; size: number }[]
}

export interface MarkOutcome {
  /** In the order of the plan's inputs. */
  live: OffsetSet[]
  /** The lowest version that has overwritten or deleted one of those records. Such a record is live only as history. */
  firstDeath: number
}

/** Writes layers of the index as one run. */
export interface CompactPlan {
  layers: LayersToRead
  output: RunOutput
  /** After a merge: where it has put the records that a `mark` of the same layers found. */
  relocations: (Relocations & { id: number })[]
}

export async function markLive(
  folder: Folder,
  { layers, inputs }: MarkPlan,
  pace: Pace,
): Promise<MarkOutcome | undefined> {
  const sets = new Map(inputs.map(({ id, size }) => [id, emptyOffsetSet(size)]))
  let firstDeath = Infinity
  const mark: Keep = (_, entry, supersededBy) => {
    const set = entry.hasRecord ? sets.get(entry.partition) : undefined
    if (!set) return
    addOffset(set, entry.offset)
    if (supersededBy < firstDeath) firstDeath = supersededBy
  }
  // `pace(0)` counts no bytes against the merge's rate. It only lets the task be paused or stopped.
  return (await walkLayers(folder, layers, mark, () => pace(0))) && { live: [...sets.values()], firstDeath }
}

export function compact(
  folder: Folder,
  plan: CompactPlan,
  pace: Pace,
): Promise<CompactionOutcome | undefined> {
  const byInput = new Map(plan.relocations.map((relocations) => [relocations.id, relocations]))
  const relocate = (entry: IndexEntry): void => {
    const input = byInput.get(entry.partition)
    if (!input) return
    assert(hasOffset(input.live, entry.offset), 'a merge has copied every live record')
    const rank = rankOf(input.live, entry.offset)
    entry.partition = input.copies[2 * rank]
    entry.offset = input.copies[2 * rank + 1]
  }
  return compactLayers(
    folder,
    plan.layers,
    plan.output,
    () => pace(0),
    byInput.size > 0 ? relocate : undefined,
  )
}
