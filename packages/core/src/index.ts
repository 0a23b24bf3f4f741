/** The package's main entry point. Whatever is exported here is supported for good. */
export { FirkinError, type FirkinErrorCode } from '@firkin/record'
export { open } from './store/open.js'
export type { PartitionStats, Stats } from './types/stats.js'
export type { Store, StoreEvents } from './store/store.js'
export type * from './types/api.js'
export { repair } from './admin/repair.js'
export type { Loss, Problem, RepairReport, VerifyReport } from './admin/reports.js'
export { verify } from './admin/verify.js'
