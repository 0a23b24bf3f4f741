import {
  asFirkinError,
  type Digest,
  digestPartition,
  type DigestRequest,
  errnoOf,
  type FileSystem,
  type FirkinErrorCode,
  Folder,
  messageOf,
  partitionName,
} from '@firkin/record'
import { type MergeOutcome, mergePartitions, type MergePlan, type Pace } from './merge-task.js'

export type Task = { directory: string } & (
  { kind: 'merge'; plan: MergePlan } | { kind: 'digest'; request: DigestRequest }
)

export interface TaskResults {
  merge: MergeOutcome | undefined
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
  const folder = new Folder(fs, task.directory)
  try {
    if (task.kind === 'merge') return { result: await mergePartitions(folder, task.plan, pace) }
    const file = folder.open(partitionName(task.request.from.id), 'read')
    try {
      return { result: digestPartition(file, task.request) }
    } finally {
      file.close()
    }
  } catch (error) {
    const { code, message, file, offset, cause } = asFirkinError(error, `A ${task.kind} task`)
    const origin = cause === undefined ? undefined : { code: errnoOf(cause), message: messageOf(cause) }
    return { failure: { code, message, file, offset, cause: origin } }
  }
}

/** The memory in a reply that can move to another thread without being copied. */
export function transferablesOf(reply: Reply): ArrayBuffer[] {
  if ('failure' in reply || !reply.result) return []
  const { result } = reply
  const arrays =
    'entries' in result ? [result.entries] : result.relocations.flatMap(({ live, copies }) => [live, copies])
  return arrays.map((array) => array.buffer as ArrayBuffer)
}
