import { checkOptions, damaged, type FirkinError, hasCode } from '@firkin/base'
import { anEncryptionKey, type File } from '@firkin/files'
import { openIndexFile } from '@firkin/runs'
import { filesOfIndex, type IndexFile, payloadsOf } from '../checkpoint/index.js'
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
      const survey = new Survey(files, context.turns)
      const indexProblem = await checkIndex({ folder, turns: context.turns }, survey, confirm)
      await survey.read()
      folder.close()
      const problems = [...survey.problems.map(problemOf), ...(indexProblem ? [indexProblem] : [])]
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

/**
 * Reads every byte of the index files. Having none of the files is no problem: that is how one asks for a rebuild.
 * `onceOpen` runs as soon as the files are open.
 * @internal
 */
export async function checkIndex(
  { folder, turns }: Pick<Context, 'folder' | 'turns'>,
  { manifest }: Survey,
  onceOpen?: () => void,
): Promise<Problem | undefined> {
  const names = new Set(folder.list())
  const listed = manifest?.index ? filesOfIndex(manifest.index) : []
  const wanted = listed.some(({ name }) => names.has(name)) ? listed : []
  const files: File[] = []
  try {
    try {
      for (const { name } of wanted) files.push(openIndexFile(folder, name))
    } finally {
      onceOpen?.()
    }
    for (const [rank, file] of files.entries()) await turns.inSlices(readThrough(file, wanted[rank]))
    return undefined
  } catch (error) {
    if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
    const { file, offset } = error
    return {
      ...problemOf(error),
      message: `${file} cannot be used from byte ${offset}. No data is lost: "firkin repair" rebuilds the index.`,
    }
  } finally {
    await Promise.all(files.map((file) => file.closeAsync()))
  }
}

function* readThrough(file: File, layout: IndexFile): Job {
  if (file.encrypted?.isEnvelopeWhole === false) throw damaged(file.path, 0, 'one of its two headers')
  for (const payloads = payloadsOf(file, layout); !payloads.next().done;) yield
}

function problemOf({ file = '', offset = 0, message }: FirkinError): Problem {
  return { file, offset, message }
}
