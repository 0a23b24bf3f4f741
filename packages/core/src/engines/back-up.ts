/** Starts a backup of what an engine holds, between the writes that were called before it and those after. */
import {
  aBoolean,
  checkedPath,
  checkOptions,
  guard,
  invalidArgument,
  isObject,
  type Rules,
  unlessAborted,
} from '@firkin/base'
import { anEncryptionKey, withOwnKey } from '@firkin/files'
import type { BackupOptions } from '../api/index.js'
import { backup, type Destination, type Past } from '../backup/index.js'
import type { View } from '../directory/index.js'
import { PAST_RULES, type PastPoint, pastPointOf } from '../reading/index.js'
import { sum } from '../runtime/index.js'
import { TASK_RULES } from '../settings/index.js'
import type { Engine } from './engine.js'

const BACKUP_RULES: Rules<BackupOptions> = {
  ...TASK_RULES,
  ...PAST_RULES,
  incremental: aBoolean,
  encryptionKey: guard(anEncryptionKey),
}

type Stream = NodeJS.WritableStream & { writableEnded?: boolean; destroy?(error: unknown): void }

/** A stream is destroyed by any failure, a refusal included, so that whoever reads it never takes it for an archive. */
export async function backUp(
  engine: Engine,
  target: unknown,
  options: unknown,
): Promise<{ version: number }> {
  const stream = isStream(target) ? target : undefined
  // The caller hears of the stream's failure through the result, however early it comes.
  stream?.on('error', () => {})
  try {
    engine.context.lifetime.requireOpen()
    const given = checkOptions(withOwnKey(options), BACKUP_RULES)
    const point = pastPointOf(given)
    if (given.incremental && (stream || point))
      throw invalidArgument(`${stream ? 'An archive' : 'A backup of the past'} cannot be "incremental".`)
    if (stream?.writableEnded)
      throw invalidArgument('This stream has been ended. Give each backup a new one.')
    const destination = stream ?? checkedPath(target, 'directory of a backup')
    const begin = (): Promise<{ version: number }> =>
      engine.context.lifetime.track(backUpNow(engine, destination, given, point))
    return await (engine.inCallOrder?.(begin, given.signal) ?? begin())
  } catch (error) {
    stream?.destroy?.(error)
    throw error
  }
}

function isStream(target: unknown): target is Stream {
  return isObject(target) && typeof target.write === 'function' && typeof target.on === 'function'
}

async function backUpNow(
  engine: Engine,
  destination: Destination,
  options: BackupOptions,
  point: PastPoint | undefined,
): Promise<{ version: number }> {
  const { contents, context } = engine
  const { lifetime, environment, turns } = context
  const { partitions, identity, timeline, state, shapes, scans } = contents
  engine.finishClears()
  const parts = {
    partitions,
    identity,
    timeline,
    state,
    shapes,
    unwritten: engine.flush(),
    sync: () => unlessAborted(engine.sync(), options.signal),
    environment: environment.host ?? environment,
    turns,
    closing: lifetime.closing,
  }
  if (!point) return backup(parts, destination, options)

  const present = contents.freeze()
  const listed = partitions.asAppended().map(({ partition }) => partition)
  const views: View[] = [present]
  try {
    const catalog = contents.catalogs.current
    const search = contents.findPast(present, point)
    return await backup(parts, destination, options, async (signal): Promise<Past> => {
      const view = await turns.inSlices(search, () => signal.throwIfAborted())
      const { version, time } = view
      const sources = listed.filter(({ firstVersion }) => firstVersion <= version)
      views.push(view)
      return {
        version,
        time,
        bytes: sum(sources, ({ size }) => size),
        catalog,
        values: contents.values,
        sift: (take) => scans.sift(view, [...sources], take),
      }
    })
  } finally {
    for (const view of views) view.release()
  }
}
