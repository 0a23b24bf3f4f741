import { checkOptions, corrupt, type FirkinError, hasCode } from '@firkin/base'
import { anEncryptionKey } from '@firkin/files'
import { SHARD_COUNT } from '@firkin/record'
import { indexFileName, REQUIRED_KINDS, SavedIndex } from '../checkpoint/index.js'
import { Shard } from '../directory/index.js'
import { besideWriter, Context, requestOf } from '../engines/index.js'
import { OpenFiles } from '../partitions/index.js'
import { type Environment, type Job, nodeEnvironment, sum } from '../runtime/index.js'
import type { Problem, VerifyReport } from './reports.js'
import { Survey } from './survey.js'

/**
 * Checks every byte of a store, and changes nothing. It takes no lock, so it also works beside the writer. An encrypted
 * store needs its `encryptionKey`.
 */
export function verify(
  directory: string | URL,
  options?: { encryptionKey?: Uint8Array | null },
): Promise<VerifyReport> {
  return verifyIn(nodeEnvironment, directory, options)
}

/** @internal */
export async function verifyIn(
  environment: Environment,
  directory: unknown,
  options?: unknown,
): Promise<VerifyReport> {
  const settings = { readOnly: true, cacheSize: 0, ...keyOptionOf(options) }
  const context = new Context(requestOf(environment, directory, settings))
  return besideWriter(context.folder, async (folder, confirm) => {
    const files = new OpenFiles(folder, true)
    try {
      const survey = new Survey(files)
      const indexProblem = await checkIndex({ folder, turns: context.turns }, survey, confirm)
      await survey.read()
      folder.close()
      const problems = [...problemsIn(survey), ...(indexProblem ? [indexProblem] : [])]
      return {
        ok: problems.length === 0,
        records: sum(survey.partitions, ({ summary }) => summary.entries),
        problems,
      }
    } finally {
      await files.closeAll()
    }
  })
}

/** @internal */
export function keyOptionOf(options: unknown): { encryptionKey?: unknown } {
  return checkOptions(options, { encryptionKey: anEncryptionKey })
}

/** @internal */
export function problemsIn({ manifestDamage, partitions }: Survey): Problem[] {
  const errors = partitions.flatMap(({ source, damage }) =>
    damage.map(({ offset, finding }) => corrupt(source.path, offset, finding)),
  )
  return [...(manifestDamage ? [manifestDamage] : []), ...errors].map(problemOf)
}

/**
 * Loads each shard of the index files in turn. Having none of the files is no problem: that is how one asks for a
 * rebuild. `onceOpen` runs before the first `await`.
 * @internal
 */
export async function checkIndex(
  { folder, turns }: Pick<Context, 'folder' | 'turns'>,
  { manifest }: Survey,
  onceOpen?: () => void,
  visit?: (shard: Shard) => void,
): Promise<Problem | undefined> {
  let index: SavedIndex | undefined
  try {
    const names = folder.list()
    const descriptor = manifest?.index
    if (
      descriptor &&
      REQUIRED_KINDS.some((kind) => names.includes(indexFileName(kind, descriptor.generation)))
    ) {
      index = new SavedIndex(folder, descriptor)
    }
    onceOpen?.()
    if (index) await turns.inSlices(eachShard(index, visit))
    return undefined
  } catch (error) {
    if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
    if (!index) onceOpen?.()
    const problem = problemOf(error)
    return {
      ...problem,
      message: problem.message.replace(/Run ".*/s, 'No data is lost: the next open rebuilds it.'),
    }
  } finally {
    await index?.close()
  }
}

/** Visits every shard that is sound, and then throws if one was not. */
function* eachShard(index: SavedIndex, visit?: (shard: Shard) => void): Job {
  let damage: FirkinError | undefined
  for (let rank = 0; rank < SHARD_COUNT; rank++) {
    try {
      const shard = index.load(new Shard(rank, 0))
      index.recencyOf(rank)
      visit?.(shard)
    } catch (error) {
      if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
      damage ??= error
    }
    yield
  }
  if (damage) throw damage
}

function problemOf({ file = '', offset = 0, message }: FirkinError): Problem {
  return { file, offset, message }
}
