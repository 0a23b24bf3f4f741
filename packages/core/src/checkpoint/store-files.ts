/** Tells a store's files from those of other programs, which may share its directory and are never touched. */
import { corrupt, errnoOf, FirkinError, hasCode } from '@firkin/base'
import {
  ENVELOPE_BYTES,
  type File,
  type Folder,
  isIncomingName,
  PARTITION_HEADER_BYTES,
  PARTITION_MAGIC,
  partitionIdOf,
  partitionName,
} from '@firkin/files'
import { decodePartitionHeader, type PartitionHeader, PartitionKind } from '@firkin/record'
import { INDEX_MAGIC } from '@firkin/runs'
import { greatest } from '../runtime/index.js'
import {
  decodeManifest,
  headOf,
  type Manifest,
  MANIFEST,
  MANIFEST_MAGIC,
  NEXT_MANIFEST,
  readManifestBytes,
} from './manifest.js'
import { requireFinishedReplica } from './replica-marker.js'
import { indexIdOf } from './saved-index.js'

/** A file that is in a backup's directory from the first moment of the backup, or of its restore, to the last. */
export const BACKUP_MARKER = 'unfinished-backup'

function notAStore(folder: Folder, finding: string): FirkinError {
  return new FirkinError('FIRKIN_NOT_A_STORE', `${folder.path} ${finding}`)
}

/** The error for a directory without a store. For a new replica that has yet to be given one, it throws another. */
export function noStore(folder: Folder): FirkinError {
  requireFinishedReplica(folder)
  return notAStore(folder, 'holds no Firkin store. Check the path.')
}

/** The names in a directory that is, or may become, a store. */
export function listStore(folder: Folder): string[] {
  let names: string[]
  try {
    names = folder.list()
  } catch (error) {
    if (errnoOf(error) !== 'ENOTDIR') throw error
    throw notAStore(folder, `${folder.whyNoDirectory}, and a store is a directory.`)
  }
  if (names.includes(BACKUP_MARKER))
    throw notAStore(
      folder,
      'is a backup that was never finished, or never fully restored. Take or restore it again.',
    )
  return names
}

/** The header of a file that is named like a partition, if it has one. */
export function headerOf(folder: Folder, name: string): PartitionHeader | undefined {
  if (partitionIdOf(name) === undefined) return undefined
  const bytes = folder.read(name, PARTITION_HEADER_BYTES)
  const header = bytes && decodePartitionHeader(bytes, folder.pathOf(name))
  return header?.kind === PartitionKind.Standalone ? undefined : header
}

/** The store's manifest, or `undefined` if the directory has no store and nothing in the way of one. */
export function findManifest(folder: Folder): { manifest: Manifest; head: string } | undefined {
  const names = listStore(folder)
  const path = folder.pathOf(MANIFEST)
  const bytes = readManifestBytes(folder)
  const hasPartitions = (): boolean =>
    names.some((name) => headerOf(folder, name) && !isUnfinishedStart(folder, name))
  if (bytes && (startsWith(bytes, MANIFEST_MAGIC) || names.some((name) => headerOf(folder, name)))) {
    try {
      return { manifest: decodeManifest(bytes, path, folder.key), head: headOf(bytes) }
    } catch (error) {
      // A damaged manifest cannot tell that the key is wrong. A partition's header can, and then throws that.
      if (hasCode(error, 'FIRKIN_CORRUPT')) hasPartitions()
      throw error
    }
  }
  if (hasPartitions()) throw corrupt(path, 0, 'is missing')
  const obstacle = names.find(
    (name) =>
      name === MANIFEST ||
      (name === NEXT_MANIFEST && !isOurs(folder, name)) ||
      (partitionIdOf(name) && !isUnfinishedStart(folder, name)),
  )
  if (obstacle)
    throw notAStore(folder, `has a file "${obstacle}" that is not Firkin's. Use another directory.`)
  return undefined
}

/** Whether a file is a first partition with no records. Creating a store writes that, and then the manifest. */
function isUnfinishedStart(folder: Folder, name: string): boolean {
  if (name !== partitionName(1) || !isOurs(folder, name)) return false
  // Where a crash has torn an encrypted file's envelope, that reads as part of its contents.
  const limit = PARTITION_HEADER_BYTES + (folder.key && !headerOf(folder, name) ? ENVELOPE_BYTES : 0)
  return (folder.read(name, limit + 1)?.length ?? 0) <= limit
}

/** Further than this past the last number that a store is known to have used, a file is some other program's. */
const NUMBERS_AHEAD = 2 ** 20

/** The number for a store's next file: `least`, or past the files that a crash may have left beyond it. */
export function nextNumber(
  names: string[],
  numberOf: (name: string) => number | undefined,
  least: number,
): number {
  const numbers = names.map((name) => numberOf(name) ?? 0).filter((number) => number < least + NUMBERS_AHEAD)
  return Math.max(
    least,
    greatest(numbers, (number) => number + 1),
  )
}

/** Whether this is the name of a manifest, a partition or an index file, or of a file that is to become one. */
export function isDataName(name: string): boolean {
  return magicsOf(name).length > 0
}

/**
 * Who wrote a file, going by its name and its first bytes on the disk, which takes no key. A power cut can leave a file
 * with its length and without its contents, so zeros pass for any byte, and a file that starts with one is `'blank'`.
 */
export function originOf(folder: Folder, name: string): 'firkin' | 'blank' | 'foreign' {
  const magics = magicsOf(name)
  const bytes = magics.length > 0 && startOf(() => folder.openAsStored(name))?.bytes
  if (!bytes || !magics.some((magic) => magic.every((byte, at) => (bytes[at] || byte) === byte)))
    return 'foreign'
  return bytes[0] ? 'firkin' : 'blank'
}

/**
 * Whether a partition, an index file or the next manifest is this store's, whole or torn. A blank index file is ours only
 * from the number `firstOpenId` on, since other programs also use names such as `history.1`.
 */
export function isOurs(folder: Folder, name: string, storeId?: string, firstOpenId = Infinity): boolean {
  const start = name !== MANIFEST && isDataName(name) && startOf(() => folder.openIfExists(name))
  if (!start) return false
  const header = partitionIdOf(name) && decodePartitionHeader(start.bytes, folder.pathOf(name))
  if (header)
    return header.kind !== PartitionKind.Standalone && header.storeId === (storeId ?? header.storeId)
  // The file is under this store's key, and what a crash has torn of its contents may read as anything.
  if (start.isEncrypted) return true
  const [origin, id] = [originOf(folder, name), indexIdOf(name)]
  if (origin !== 'blank' || !id) return origin !== 'foreign'
  return id >= firstOpenId && id < firstOpenId + NUMBERS_AHEAD
}

/** The ways that a file of this name may start on the disk. An encrypted index file starts as a partition does. */
function magicsOf(name: string): Buffer[] {
  if (name === MANIFEST || name === NEXT_MANIFEST) return [MANIFEST_MAGIC]
  if (indexIdOf(name)) return [INDEX_MAGIC, PARTITION_MAGIC]
  return partitionIdOf(name) || isIncomingName(name) ? [PARTITION_MAGIC] : []
}

/** Gives `undefined` for a directory, and for a file that is gone. Windows answers `EPERM` for one that is going. */
function startOf(open: () => File | undefined): { bytes: Buffer; isEncrypted: boolean } | undefined {
  let file: File | undefined
  try {
    file = open()
    return file && { bytes: file.readBytes(0, PARTITION_HEADER_BYTES), isEncrypted: !!file.encrypted }
  } catch (error) {
    if (!['ENOENT', 'EISDIR', 'EPERM'].includes(errnoOf(error) ?? '')) throw error
    return undefined
  } finally {
    file?.close()
  }
}

function startsWith(bytes: Buffer, prefix: Buffer): boolean {
  return prefix.equals(bytes.subarray(0, prefix.length))
}
