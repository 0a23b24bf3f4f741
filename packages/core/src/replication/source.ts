/** From a store that a caller gave, to what a publisher needs of it. */
import { invalidArgument } from '@firkin/base'
import { type Engine, readOnly, type WriterEngine } from '../engines/index.js'
import type { Handle } from '../sharing/index.js'
import { engines } from '../store/index.js'
import { Outbox } from './outbox.js'
import { SharedSource } from './shared-source.js'

/** The changes of a store that is open for writing, and not shared. */
export function outboxOf(store: unknown): Outbox {
  const engine = openEngineOf(store)
  if (!('commits' in engine)) throw readOnly(engine.context, 'Only its writer can publish it.')
  return new Outbox(engine as WriterEngine, engine.context.settings)
}

/** `undefined` unless the store is open for writing as shared. */
export function sharedSourceOf(store: unknown, stream: string): SharedSource | undefined {
  const engine = openEngineOf(store)
  const { settings } = engine.context
  // The handle may come from another copy of this module, so its class does not tell.
  return settings.shared && !settings.readOnly ? new SharedSource(engine as Handle, stream) : undefined
}

function openEngineOf(store: unknown): Engine {
  const engine = engines.get(store as object)
  if (!engine) throw invalidArgument('Expected a store, as open() resolves to.')
  engine.context.lifetime.requireOpen()
  return engine
}
