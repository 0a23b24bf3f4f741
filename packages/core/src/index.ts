/** The package's main entry point. Whatever is exported here is supported for good. */
export { FirkinError, type FirkinErrorCode } from '@firkin/base'
export { open, type Store, type StoreEvents } from './store/index.js'
export type * from './api/index.js'
export { repair, restore, verify } from './admin/index.js'
export type { Duplicates, Loss, Problem, RepairReport, VerifyReport } from './admin/index.js'
