/** Work on a store as a whole: verifying, repairing, loading and destroying it. */
export { destroy } from './destroy.js'
export { Load } from './load.js'
export { repair, repairIn } from './repair.js'
export type { Duplicates, Loss, Problem, RepairReport, VerifyReport } from './reports.js'
export { verify, verifyIn } from './verify.js'
export { restore, restoreIn } from './restore.js'
