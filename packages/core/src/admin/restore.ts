import { basename, dirname, posix } from 'node:path'
import { isUint8Array } from 'node:util/types'
import {
  checkedPath,
  checkOptions,
  errnoOf,
  FirkinError,
  hasCode,
  invalidArgument,
  ioFailure,
  kindOf,
  messageAdvising,
  type Rules,
  withAnySignal,
} from '@firkin/base'
import { anEncryptionKey, EncryptionKey, Folder, partitionIdOf, withOwnKey } from '@firkin/files'
import type { RestoreOptions } from '../api/index.js'
import {
  fillAnew,
  leftoversIn,
  Meter,
  readArchive,
  type StoredFile,
  storedFile,
  unusableSource,
  writePieces,
} from '../backup/index.js'
import {
  BACKUP_MARKER,
  decodeManifest,
  headerOf,
  MANIFEST,
  readManifestBytes,
  UNFINISHED_MARKER,
  writeManifest,
} from '../checkpoint/index.js'
import { OpenFiles } from '../partitions/index.js'
import { type Environment, greatest, lockFolder, nodeEnvironment, sum, Turns } from '../runtime/index.js'
import { TASK_RULES } from '../settings/index.js'
import { nameOf } from './inventory.js'
import { Survey } from './survey.js'

const RESTORE_RULES: Rules<RestoreOptions> = { ...TASK_RULES, encryptionKey: anEncryptionKey }

const UNFINISHED = [BACKUP_MARKER, UNFINISHED_MARKER]
/** The folder in which a repair has put a store's damaged files. */
const SET_ASIDE = /(^|\/)damaged-\d{8}T\d{6}Z-[0-9a-f]+$/

type Files = AsyncIterable<StoredFile> | StoredFile[]

/** Where a backup's files come from. */
interface Source {
  /** Names the source in a message. */
  label: string
  files(meter: Meter, signal: AbortSignal): Files
}

/**
 * Makes a store, in a new or empty directory, from a backup: a tar archive, gzipped or not, as a stream or a file, or a
 * backup's directory. It checks every record, and an encrypted backup needs its `encryptionKey`. After a failure `open`
 * refuses the directory, and `restore` may be run into it again. A stream is read to its end, or destroyed.
 */
export function restore(
  source: string | URL | AsyncIterable<Uint8Array | string>,
  directory: string | URL,
  options?: RestoreOptions,
): Promise<{ version: number }> {
  return restoreIn(nodeEnvironment, source, directory, options)
}

/** @internal */
export async function restoreIn(
  environment: Environment,
  input: unknown,
  directory: unknown,
  options?: unknown,
): Promise<{ version: number }> {
  const stream = isStream(input) ? input : undefined
  // A failure that comes before the first read is thrown by that read.
  stream?.on?.('error', () => {})
  try {
    const { signal, onProgress, encryptionKey } = checkOptions(withOwnKey(options), RESTORE_RULES)
    const key = EncryptionKey.of(encryptionKey)
    const source = stream ? streamSource(stream) : pathSource(environment, input)
    // The files arrive as a disk had them, so they are written without the key.
    const path = new Folder(environment.fs, checkedPath(directory, 'directory of a store'))
    return await withAnySignal([signal], async ({ signal }) => {
      leftoversIn(path)
      await path.create()
      const { folder, unlock } = await lockFolder(environment, path)
      let store: Folder | undefined
      try {
        const keyed = (store = Folder.at(folder.fs, { ...folder.address, key: key?.reveal() }))
        return await fillAnew(folder, async () => {
          const meter = new Meter(signal, onProgress)
          await receive(source.files(meter, signal), folder, keyed, source.label)
          meter.finish()
          return check(keyed, source.label, new Turns(environment.clock), signal)
        })
      } finally {
        store?.close()
        await unlock()
      }
    })
  } finally {
    stream?.destroy?.()
  }
}

type Stream = AsyncIterable<unknown> & { on?(event: 'error', listener: () => void): void; destroy?(): void }

function isStream(input: unknown): input is Stream {
  return typeof input === 'object' && input !== null && Symbol.asyncIterator in input
}

function streamSource(stream: Stream): Source {
  const label = 'the archive'
  async function* bytes(): AsyncGenerator<Uint8Array, void> {
    try {
      for await (const chunk of stream) {
        if (!isUint8Array(chunk))
          throw invalidArgument(
            `An archive's stream must give bytes, not ${kindOf(chunk)}. Give it no encoding.`,
          )
        yield chunk
      }
    } catch (cause) {
      throw ioFailure('read', label, cause)
    }
  }
  return { label, files: (meter, signal) => readArchive(meter.count(bytes()), label, signal) }
}

function pathSource({ fs }: Environment, input: unknown): Source {
  const path = checkedPath(input, 'source of a restore')
  let names: string[]
  try {
    names = fs.list(path)
  } catch (cause) {
    if (errnoOf(cause) !== 'ENOTDIR') throw ioFailure('read', path, cause)
    // Opening a named pipe would hold the thread until something writes to it.
    if (fs.status(path).size === 0)
      throw unusableSource(path, 'is empty, or is a pipe, which must be given as a stream')
    const { size, contents } = storedFile(new Folder(fs, dirname(path)), basename(path))
    return {
      label: path,
      files: (meter, signal) => readArchive(meter.expect(size).count(contents), path, signal),
    }
  }
  const files = names.filter(isRestored).map((name) => storedFile(new Folder(fs, path), name))
  return {
    label: path,
    files(meter) {
      meter.expect(sum(files, ({ size }) => size))
      return files.map((file) => ({ ...file, contents: meter.count(file.contents) }))
    },
  }
}

/** Whether a restore takes a file of this name. The index is left out, since it can be rebuilt. */
function isRestored(name: string): boolean {
  return name === MANIFEST || UNFINISHED.includes(name) || partitionIdOf(name) !== undefined
}

/**
 * Takes only a manifest and partitions, and those by their base names alone, so nothing in an archive can reach outside
 * the directory. They may all be in one folder of the archive, as `tar` leaves them.
 */
async function receive(files: Files, folder: Folder, keyed: Folder, label: string): Promise<void> {
  const taken = new Set<string>()
  let home: string | undefined
  for await (const { name: path, contents } of files) {
    const { dir, base: name } = posix.parse(posix.normalize(path))
    if (!isRestored(name) || SET_ASIDE.test(dir)) continue
    if (UNFINISHED.includes(name)) throw unusableSource(label, 'is a copy that was never finished')
    if (dir !== (home ??= dir) || taken.has(name)) throw unusableSource(label, 'holds more than one store')
    taken.add(name)
    await writePieces(folder, name, contents)
    requireKey(keyed, name, label)
  }
}

/** A wrong key shows at the first partition, and not after the whole download. It is the source that needs the key. */
function requireKey(keyed: Folder, name: string, label: string): void {
  try {
    headerOf(keyed, name)
  } catch (error) {
    if (!hasCode(error, 'FIRKIN_WRONG_ENCRYPTION_KEY')) throw error
    const finding = error.message.replace(keyed.pathOf(name), () => label)
    throw new FirkinError(error.code, `Nothing was restored: ${finding}`, { file: name })
  }
}

/** Reads every byte as `verify` does, and makes the manifest that of a copy without an index. */
async function check(
  store: Folder,
  label: string,
  turns: Turns,
  signal: AbortSignal,
): Promise<{ version: number }> {
  const bytes = readManifestBytes(store)
  if (!bytes) throw unusableSource(label, 'has no manifest, so it is cut short or is no Firkin backup')
  const files = new OpenFiles(store, false)
  try {
    const manifest = decodeManifest(bytes, store.pathOf(MANIFEST), store.key)
    const survey = new Survey(files, turns, manifest)
    await survey.read(signal)
    const [problem] = survey.problems
    if (problem) throw problem
    await files.closeAll()
    const kept = new Set(survey.partitions.map(nameOf))
    for (const name of store.list()) if (partitionIdOf(name) && !kept.has(name)) await store.remove(name)
    await writeManifest(store, { ...manifest, index: undefined, copy: true })
    return {
      version: Math.max(
        manifest.version,
        greatest(survey.partitions, ({ summary }) => summary.lastVersion),
      ),
    }
  } catch (error) {
    if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
    const { file, offset } = error
    throw unusableSource(label, `is not whole: its ${messageAdvising(error, '').replace(/\. $/, '')}`, {
      file,
      offset,
    })
  } finally {
    await files.closeAll()
  }
}
