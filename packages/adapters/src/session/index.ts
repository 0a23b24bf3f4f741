/** `firkin/session`. Whatever is exported here is supported for good. */
export { FirkinSessionStore, type SessionStoreOptions } from './store.js'
