/** Sub-stores and tuples: a caller's keys as the store keeps them. */
export {
  checkSubStoreName,
  copyOfKey,
  endOfSubStoreNames,
  hasSubStoreNameAt,
  type KeyDecoder,
  Keyspace,
  KEYSPACE,
  SEPARATOR,
  type StoredKey,
} from './keyspace.js'
export { decodeTuple, encodeTuple, isTuplePart } from './tuple.js'
