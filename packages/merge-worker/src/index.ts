export type { Markers, MergeInput, MergeOutcome, MergePlan, Pace, Relocations } from './merge-task.js'
export { addOffset, emptyOffsetSet, hasOffset, type OffsetSet, rankOf } from './offset-set.js'
export { type Failure, type Reply, runTask, type Task, type TaskResults } from './tasks.js'
export type { Assignment, Report } from './thread.js'
