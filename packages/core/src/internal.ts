/** What the command, the adapters and the tests use besides the public API. It is not published, and may change. */
import type { Range, Transaction } from './api/index.js'
import { type Scope, SCOPE } from './store/index.js'

export { destroy, Load, repairIn, restoreIn, verifyIn } from './admin/index.js'
export { REBUILD_CHANNEL } from './checkpoint/index.js'
export { checkSubStoreName, decodeTuple, encodeTuple } from './keys/index.js'
export { type RangeReader, READ_CHUNK } from './reading/index.js'
export { isReplicaDirectory, outboxOf, Replica, sharedSourceOf } from './replication/index.js'
export type { Chunk, Export, Outbox, SharedSource } from './replication/index.js'
export { type Environment, nodeEnvironment } from './runtime/index.js'
export { AS_STORED, OPEN_RULES, settingsOf as checkOpenOptions } from './settings/index.js'
export { engines, openIn } from './store/index.js'
export type { Point } from './time/index.js'
export { ValueCodec } from './values/index.js'

/** All that the adapters need of a store or a sub-store besides its public API. */
export interface StoreInternals {
  /** Identifies the store: its directory, or its id if it is in memory. */
  place: string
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
  const scope = (value as { [SCOPE]?: Scope } | null | undefined)?.[SCOPE]
  if (!scope) return undefined
  const { environment, folder } = scope.engine.context
  return {
    place: environment.host ? scope.engine.contents.identity.storeId : folder.path,
    prefix: scope.space.prefix.text,
    version: () => scope.engine.contents.timeline.version,
    transaction: <T>(body: (tx: Transaction) => T) => scope.transaction<T>(body, undefined),
    sizeOf: (range) => scope.sizeOf(range),
  }
}
