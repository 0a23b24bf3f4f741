/** Starts a backup of what an engine holds, between the writes that were called before it and those after. */
import { aSignal, isObject, unlessAborted } from '@firkin/base'
import { withOwnKey } from '@firkin/files'
import { backup } from '../backup/index.js'
import type { Engine } from './engine.js'

export function backUp(engine: Engine, directory: unknown, options: unknown): Promise<{ version: number }> {
  const own = withOwnKey(options)
  // Anything else that is given as a signal is refused with the other options.
  const signal =
    isObject(own) && aSignal.accepts(own.signal, 'signal') ? (own.signal as AbortSignal) : undefined
  const begin = (): Promise<{ version: number }> => backUpNow(engine, directory, own, signal)
  return engine.inCallOrder?.(begin, signal) ?? begin()
}

function backUpNow(
  engine: Engine,
  directory: unknown,
  options: unknown,
  signal: AbortSignal | undefined,
): Promise<{ version: number }> {
  const { lifetime, environment } = engine.context
  const { partitions, identity, timeline, state, shapes } = engine.contents
  engine.finishClears()
  const parts = {
    partitions,
    identity,
    timeline,
    state,
    shapes,
    unwritten: engine.flush(),
    sync: () => unlessAborted(engine.sync(), signal),
    environment: environment.host ?? environment,
    closing: lifetime.closing,
  }
  return lifetime.track(backup(parts, directory, options))
}
