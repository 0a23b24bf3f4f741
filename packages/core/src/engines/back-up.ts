/** Starts a backup of what an engine holds, between the writes that were called before it and those after. */
import { withOwnKey } from '@firkin/record'
import { backup } from '../backup/backup.js'
import type { Engine } from './engine.js'

export function backUp(engine: Engine, directory: unknown, options: unknown): Promise<{ version: number }> {
  const own = withOwnKey(options)
  const begin = (): Promise<{ version: number }> => backUpNow(engine, directory, own)
  return engine.inCallOrder?.(begin) ?? begin()
}

function backUpNow(engine: Engine, directory: unknown, options: unknown): Promise<{ version: number }> {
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
    sync: () => engine.sync(),
    environment,
    closing: lifetime.closing,
  }
  return lifetime.track(backup(parts, directory, options))
}
