/** Bringing the index up to the log when a store is opened. */
export { lastSyncMark, LogTail } from './log-tail.js'
export { DIGEST_STEP_BYTES, Rebuilder } from './rebuild.js'
export { openIndex, recover, recoverBeside } from './recover.js'
export { settle } from './settle.js'
export { ShardLoader, UnusableIndex } from './shard-loader.js'
