import { sendError, type SentError } from '@firkin/base'
import { type Address, type FileSystem, Folder, partitionName } from '@firkin/files'
import { type CompactionOutcome, segmentFileName } from '@firkin/runs'
import { type CompressOutcome, compressPartition, type CompressPlan } from './compress-task.js'
import { compact, type CompactPlan, markLive, type MarkOutcome, type MarkPlan } from './index-tasks.js'
import { type MergeOutcome, mergePartitions, type MergePlan, type Pace } from './merge-task.js'

/**
 * What a worker can do: copy live records, compress a partition, find which records are live (`mark`), or write tables
 * and runs as one run (`compact`).
 */
export type Work =
  | { kind: 'merge'; plan: MergePlan }
  | { kind: 'compress'; plan: CompressPlan }
  | { kind: 'mark'; plan: MarkPlan }
  | { kind: 'compact'; plan: CompactPlan }

export type Task = Work & { directory: Address }

/**
 * A task calls its `pace` function between steps, and stops if that answers `false`. Its result is then `undefined`.
 */
export interface TaskResults {
  merge: MergeOutcome | undefined
  compress: CompressOutcome | undefined
  mark: MarkOutcome | undefined
  compact: CompactionOutcome | undefined
}

export type Reply = { result: TaskResults[Task['kind']] } | { failure: SentError }

/** Never rejects. */
export async function runTask(fs: FileSystem, task: Task, pace: Pace): Promise<Reply> {
  let folder: Folder | undefined
  try {
    folder = Folder.at(fs, task.directory)
    // To notice a directory whose contents are replaced, watch an input file. The manifest may change for good reasons.
    const input = firstInputOf(task)
    if (input) folder.guard(input)
    return { result: await perform(folder, task, pace) }
  } catch (error) {
    return { failure: sendError(error, `A ${task.kind} task`) }
  } finally {
    folder?.close()
  }
}

/** Does the work on this thread. */
export function perform(folder: Folder, work: Work, pace: Pace): Promise<TaskResults[Work['kind']]> {
  switch (work.kind) {
    case 'merge':
      return mergePartitions(folder, work.plan, pace)
    case 'compress':
      return compressPartition(folder, work.plan, pace)
    case 'mark':
      return markLive(folder, work.plan, pace)
    case 'compact':
      return compact(folder, work.plan, pace)
  }
}

function firstInputOf({ kind, plan }: Work): string | undefined {
  if (kind === 'compress') return partitionName(plan.id)
  if (kind === 'merge') return plan.inputs.length > 0 ? partitionName(plan.inputs[0].id) : undefined
  return plan.layers.runs.length > 0 ? segmentFileName('keys', plan.layers.runs[0][0].id) : undefined
}

/** The typed arrays in a task or a reply. Their sender is done with them, so they move between threads without a copy. */
export function transferablesOf(message: unknown): ArrayBuffer[] {
  if (message instanceof Int32Array) return [message.buffer as ArrayBuffer]
  if (typeof message !== 'object' || message === null || ArrayBuffer.isView(message)) return []
  return Object.values(message).flatMap(transferablesOf)
}
