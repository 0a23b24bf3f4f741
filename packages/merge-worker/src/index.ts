export type { Markers, MergeOutcome, MergePlan, Pace, Relocations } from './merge-task.js'
export { addOffset, emptyOffsetSet, hasOffset, type OffsetSet, rankOf } from './offset-set.js'
export { type Reply, type Task, type TaskResults, transferablesOf } from './tasks.js'
export type { Assignment, Report } from './thread.js'
