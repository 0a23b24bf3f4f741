export type { CompactPlan, MarkOutcome, MarkPlan } from './index-tasks.js'
export type { Markers, MergeOutcome, MergePlan, Pace } from './merge-task.js'
export {
  addOffset,
  countOffsets,
  emptyOffsetSet,
  hasOffset,
  hasOffsetBetween,
  type OffsetSet,
} from './offset-set.js'
export {
  perform,
  type Reply,
  runTask,
  type Task,
  type TaskResults,
  transferablesOf,
  type Work,
} from './tasks.js'
export type { Assignment, Report } from './thread.js'
