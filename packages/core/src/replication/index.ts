/** Changes out of a writer, and into a replica. */
export type { Chunk } from './chunk.js'
export { isReplicaDirectory } from './directory.js'
export { Export } from './export.js'
export { Outbox } from './outbox.js'
export { Replica } from './replica.js'
export { SharedSource } from './shared-source.js'
export { outboxOf, sharedSourceOf } from './source.js'
