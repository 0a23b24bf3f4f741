/** `firkin/jetstream`: replicas and failover, with the changelog in a NATS JetStream stream. */
export { publish } from './publisher.js'
export { replicate } from './replica.js'
export type * from './types.js'
