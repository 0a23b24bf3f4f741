/** What the command, the adapters and the tests use besides the public API. It is not published, and may change. */
import type { Calls } from './store/calls.js'
import { CALLS } from './store/sub-store.js'
import type { Range, Transaction } from './types/api.js'

export { destroy } from './admin/destroy.js'
export { Load } from './admin/load.js'
export { repairIn } from './admin/repair.js'
export { verifyIn } from './admin/verify.js'
export { engines } from './store/store.js'
export { checkSubStoreName } from './keys/keyspace.js'
export { AS_STORED, settingsOf as checkOpenOptions } from './types/settings.js'
export type { Calls } from './store/calls.js'
export { openIn } from './store/open.js'
export type { Chunk } from './replication/chunk.js'
export type { Export, Outbox } from './replication/outbox.js'
export type { SharedSource } from './replication/shared-source.js'
export { outboxOf, sharedSourceOf } from './replication/source.js'
export { aborted, Deferred, Queue } from './runtime/promises.js'
export { type RangeReader, READ_CHUNK } from './reading/range-reader.js'
export { isReplicaDirectory } from './replication/directory.js'
export { Replica } from './replication/replica.js'
export { type Environment, nodeEnvironment } from './runtime/environment.js'
export type { Point } from './time/lineage.js'
export { ValueCodec } from './values/value-codec.js'

/** `undefined` for what is neither a store nor a sub-store. */
export function callsOf(value: unknown): Calls | undefined {
  return (value as { [CALLS]?: Calls } | null | undefined)?.[CALLS]
}

/** All that the adapters need of a store or a sub-store besides its public API. */
export interface StoreInternals {
  directory: string
  /** What the store puts before this sub-store's keys. */
  prefix: string
  /** The store's `version`, which a sub-store does not have. */
  version(): number
  /** The store's `transaction`, over this sub-store's keys. */
  transaction<T>(body: (tx: Transaction) => T): Promise<T>
  /** About how many bytes the range's records have. */
  sizeOf(range: Range): Promise<number>
}

/** `undefined` for what is neither a store nor a sub-store. */
export function internalsOf(value: unknown): StoreInternals | undefined {
  const calls = callsOf(value)
  return (
    calls && {
      directory: calls.engine.context.folder.path,
      prefix: calls.space.prefix.text,
      version: () => calls.engine.contents.timeline.version,
      transaction: <T>(body: (tx: Transaction) => T) => calls.transaction(body, undefined) as Promise<T>,
      sizeOf: (range) => calls.sizeOf(range),
    }
  )
}
