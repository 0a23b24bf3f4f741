/** Bringing the index up to the log when a store is opened. */
export { DIGEST_STEP_BYTES, lastSyncMark, LogTail } from './log-tail.js'
export { asUnusableIndex, openFiles, UnusableIndex } from './recover.js'
export { settle } from './settle.js'
