import { asFirkinError, errnoOf, type FirkinErrorCode, messageOf } from '@firkin/base'
import { type Address, type FileSystem, Folder, partitionName } from '@firkin/files'
import { type Digest, digestPartition, type DigestRequest } from '@firkin/record'
import { type CompressOutcome, compressPartition, type CompressPlan } from './compress-task.js'
import { type MergeOutcome, mergePartitions, type MergePlan, type Pace } from './merge-task.js'

export type Task = { directory: Address } & (
  | { kind: 'merge'; plan: MergePlan }
  | { kind: 'compress'; plan: CompressPlan }
  | { kind: 'digest'; request: DigestRequest }
)

export interface TaskResults {
  merge: MergeOutcome | undefined
  compress: CompressOutcome | undefined
  digest: Digest
}

/** An error loses its class and its properties between threads, so it travels as data. */
export interface Failure {
  code: FirkinErrorCode
  message: string
  file?: string
  offset?: number
  cause?: { code?: string; message: string }
}

export type Reply = { result: TaskResults[Task['kind']] } | { failure: Failure }

/** Never rejects. */
export async function runTask(fs: FileSystem, task: Task, pace: Pace): Promise<Reply> {
  let folder: Folder | undefined
  try {
    folder = Folder.at(fs, task.directory)
    if (task.kind === 'compress') return { result: await compress(folder, task.plan, pace) }
    return {
      result: await (task.kind === 'merge' ? merge(folder, task.plan, pace) : digest(folder, task.request)),
    }
  } catch (error) {
    const { code, message, file, offset, cause } = asFirkinError(error, `A ${task.kind} task`)
    const origin = cause === undefined ? undefined : { code: errnoOf(cause), message: messageOf(cause) }
    return { failure: { code, message, file, offset, cause: origin } }
  } finally {
    folder?.close()
  }
}

function merge(folder: Folder, plan: MergePlan, pace: Pace): Promise<MergeOutcome | undefined> {
  // The manifest may change under a merge, but an input may not.
  if (plan.inputs.length > 0) folder.guard(partitionName(plan.inputs[0].id))
  return mergePartitions(folder, plan, pace)
}

function compress(folder: Folder, plan: CompressPlan, pace: Pace): Promise<CompressOutcome | undefined> {
  folder.guard(partitionName(plan.id))
  return compressPartition(folder, plan, pace)
}

function digest(folder: Folder, request: DigestRequest): Digest {
  const file = folder.open(partitionName(request.from.id), 'read')
  try {
    return digestPartition(file, request)
  } finally {
    file.close()
  }
}

/** The memory in a task or a reply that can move to another thread without being copied. */
export function transferablesOf(reply: Task | Reply): ArrayBuffer[] {
  if (!('result' in reply) || !reply.result || 'compressedSize' in reply.result) return []
  const { result } = reply
  const arrays =
    'entries' in result ? [result.entries] : result.relocations.flatMap(({ live, copies }) => [live, copies])
  return arrays.map((array) => array.buffer as ArrayBuffer)
}
