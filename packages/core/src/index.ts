/** The package's main entry point. Whatever is exported here is supported for good. */
export { FirkinError, type FirkinErrorCode } from '@firkin/record'
export { open } from './api/open.js'
export type { PartitionStats, Stats } from './api/stats.js'
export type { Store, StoreEvents } from './api/store.js'
export type * from './api/types.js'
export { repair } from './admin/repair.js'
export type { Loss, Problem, RepairReport, VerifyReport } from './admin/reports.js'
export { verify } from './admin/verify.js'
