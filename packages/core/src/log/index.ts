/** Appending records, starting partitions and syncing. */
export { Appender } from './appender.js'
export { DiskSpeed } from './disk-speed.js'
export { Epochs, farPast, Role } from './epochs.js'
export { Group } from './group.js'
export { LogFiles } from './log-files.js'
export { Log } from './log.js'
export { Pipeline } from './pipeline.js'
export { Syncer } from './syncer.js'
