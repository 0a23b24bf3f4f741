import { checkOptions, damaged, type FirkinError, hasCode } from '@firkin/base'
import { anEncryptionKey, type File, type Folder } from '@firkin/files'
import { openIndexFile } from '@firkin/runs'
import { filesOfIndex, type IndexFile, payloadsOf } from '../checkpoint/index.js'
import { besideWriter, Context, requestOf } from '../engines/index.js'
import { OpenFiles } from '../partitions/index.js'
import { type Environment, type Job, nodeEnvironment, sum } from '../runtime/index.js'
import { checkEntries } from './entries-check.js'
import type { Problem, VerifyReport } from './reports.js'
import { Survey } from './survey.js'

/** Without index files, as in a backup, `checkEntries` must build the index in memory. A larger store goes without it. */
const MAX_RECORDS_IN_MEMORY = 2 ** 20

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
  const { records, problems, checksEntries } = await besideWriter(context.folder, async (folder, confirm) => {
    const files = new OpenFiles(folder, true)
    try {
      const survey = new Survey(files, context.turns)
      const hasIndexFiles = indexFilesIn(folder, survey).length > 0
      const indexProblem = await checkIndex({ folder, turns: context.turns }, survey, confirm)
      await survey.read()
      folder.close()
      const records = sum(survey.partitions, ({ summary }) => summary.entries)
      return {
        records,
        problems: [...survey.problems.map(problemOf), ...(indexProblem ? [indexProblem] : [])],
        checksEntries: survey.sawSecondary && (hasIndexFiles || records <= MAX_RECORDS_IN_MEMORY),
      }
    } finally {
      await files.closeAll()
    }
  })
  if (checksEntries && problems.length === 0)
    problems.push(...(await checkEntries(context).catch(asProblems)))
  return { ok: problems.length === 0, records, problems }
}

/** @internal */
export function keyOptionOf(options: unknown): { encryptionKey?: unknown } {
  return checkOptions(options, { encryptionKey: anEncryptionKey })
}

/**
 * Reads every byte of the index files. `onceOpen` runs as soon as the files are open.
 * @internal
 */
export async function checkIndex(
  { folder, turns }: Pick<Context, 'folder' | 'turns'>,
  survey: Survey,
  onceOpen?: () => void,
): Promise<Problem | undefined> {
  const wanted = indexFilesIn(folder, survey)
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

/** The index files that the store should have. Having none of them is no problem: that is how one asks for a rebuild. */
function indexFilesIn(folder: Folder, { manifest }: Survey): IndexFile[] {
  const names = new Set(folder.list())
  const listed = manifest?.index ? filesOfIndex(manifest.index) : []
  return listed.some(({ name }) => names.has(name)) ? listed : []
}

function* readThrough(file: File, layout: IndexFile): Job {
  if (file.encrypted?.isEnvelopeWhole === false) throw damaged(file.path, 0, 'one of its two headers')
  for (const payloads = payloadsOf(file, layout); !payloads.next().done;) yield
}

function asProblems(error: unknown): Problem[] {
  if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
  return [problemOf(error)]
}

function problemOf({ file = '', offset = 0, message }: FirkinError): Problem {
  return { file, offset, message }
}
