/** What the command, the adapters and the tests use besides the public API. It is not published, and may change. */
import { invalidArgument } from '@firkin/record'
import type { Handle } from './sharing/handle.js'
import { engines } from './store/store.js'
import { WriterEngine } from './engines/writer-engine.js'
import { endsAsReplica } from './replication/intake.js'
import { Outbox } from './replication/outbox.js'
import type { Calls } from './store/calls.js'
import { CALLS } from './store/sub-store.js'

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
export { type Export, Outbox } from './replication/outbox.js'
export type { Handle } from './sharing/handle.js'
export type { Shift, Shipped } from './sharing/publishers.js'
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

/** What is behind a store that is open as shared. It may come from another copy of this module. */
export function handleOf(store: unknown): Handle | undefined {
  const engine = engines.get(store as object)
  if (!engine?.context.settings.shared || engine.context.settings.readOnly) return undefined
  engine.context.lifetime.requireOpen()
  return engine as Handle
}

/** Calls back if the store is a stopped replica, when a write of its own puts an end to that. */
export function onEndAsReplica(store: object, listener: () => void): void {
  const engine = handleOf(store)?.ownersEngine ?? engines.get(store)
  if (engine instanceof WriterEngine) void endsAsReplica(engine).then((hasEnded) => hasEnded && listener())
}

/** The changes of a store that is open for writing. */
export function outboxOf(store: unknown): Outbox {
  const engine = engines.get(store as object)
  if (!engine) throw invalidArgument('Expected a store, as open() resolves to.')
  engine.context.lifetime.requireOpen()
  return new Outbox(engine.writer() as WriterEngine, engine.context.settings)
}
