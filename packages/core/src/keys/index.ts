/** Sub-stores and tuples: a caller's keys as the store keeps them. */
export { checkSubStoreName, type KeyDecoder, Keyspace, KEYSPACE } from './keyspace.js'
