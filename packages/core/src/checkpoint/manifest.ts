import { crc32, damaged, ignoringFailure, isObject, unsupportedFormat } from '@firkin/base'
import type { StoredShapes } from '@firkin/documents'
import { type EncryptionKey, type Folder, FORMAT_VERSION, isKnownFormat } from '@firkin/files'
import type { Epoch, HashSecret, Position, StoreIdentity } from '@firkin/record'
import type { StoredPartition } from '../partitions/index.js'
import type { Environment } from '../runtime/index.js'
import type { StoredReceipts, StoredState } from '../time/index.js'
import { decryptManifest, encryptManifest } from './encrypted-manifest.js'
import {
  isManifest,
  isState,
  MANIFEST_FIELDS,
  PARTITION_FIELDS,
  refuseAdditions,
  STATE_FIELDS,
} from './manifest-schema.js'
import type { StoredIndex } from './saved-index.js'

export const MANIFEST = 'manifest'
export const NEXT_MANIFEST = 'manifest.next'
export const MANIFEST_MAGIC = Buffer.from('firkin manifest ')
const FIRST_FORMAT_WITH_RUNS = 3
const MAX_MANIFEST_BYTES = 256 * 1024 * 1024

export interface Identity extends StoreIdentity {
  secret: HashSecret
}

export interface Manifest extends Identity {
  /** Random, and new whenever the partitions or the runs have been replaced, which tells followers to start over. */
  layout: string
  /** The partitions as they were when the checkpoint began. Replay starts at the active one's size. */
  partitions: StoredPartition[]
  activeId: number
  nextId: number
  /** The store's version when the checkpoint began. */
  version: number
  /** The log was durable up to here when this was written. */
  synced: Position
  /** The writer closed the store with its log ending at `synced`. */
  closed: boolean
  /** The store is a backup or a replica that has not yet taken a write of its own. */
  copy: boolean
  state: StoredState
  epochs: Epoch[]
  /** Every shape that the partitions may use, so that opening need not search them. */
  shapes: StoredShapes
  index?: StoredIndex
  /** Only the owner of a shared store writes these. */
  receipts?: StoredReceipts
}

export function newSecret(environment: Pick<Environment, 'randomBytes'>): HashSecret {
  const bytes = environment.randomBytes(8)
  return [bytes.readInt32LE(0), bytes.readInt32LE(4)]
}

/** One line of magic, format version and CRC, and then JSON. The CRC also covers the format version. */
export function encodeManifest(manifest: Manifest, key?: EncryptionKey): Buffer {
  const body = Buffer.from(`${JSON.stringify(key ? encryptManifest(manifest, key) : manifest)}\n`)
  return Buffer.concat([
    MANIFEST_MAGIC,
    Buffer.from(`${FORMAT_VERSION} ${checksum(FORMAT_VERSION, body)}\n`),
    body,
  ])
}

export function decodeManifest(bytes: Buffer, path: string, key?: EncryptionKey): Manifest {
  const [line, format, crc] = /^firkin manifest (\d{1,9}) ([0-9a-f]{8})\n/.exec(headOf(bytes)) ?? []
  if (!line) throw damaged(path, 0, 'bad header')
  const body = bytes.subarray(line.length)
  if (checksum(Number(format), body) !== crc) throw damaged(path, 0, 'CRC mismatch')
  if (!isKnownFormat(Number(format))) throw unsupportedFormat(path, `format ${format}`)
  const stored = parse(body.toString())
  const decrypted = decryptManifest(stored, key, path)
  const manifest = decrypted === undefined ? stored : parse(decrypted)
  if (isObject(manifest)) {
    // Earlier formats had index files of another kind. The index is rebuilt, and those are removed as strays.
    if (Number(format) < FIRST_FORMAT_WITH_RUNS) delete manifest.index
    refuseAdditions(manifest, MANIFEST_FIELDS, path)
    refuseAdditions(manifest.state, STATE_FIELDS, path)
    if (Array.isArray(manifest.partitions))
      for (const partition of manifest.partitions) refuseAdditions(partition, PARTITION_FIELDS, path)
  }
  if (!isManifest(manifest)) throw damaged(path, line.length, 'unexpected contents')
  // The first format had neither.
  manifest.shapes ??= []
  for (const partition of manifest.partitions) partition.shapeBytes ??= 0
  return manifest
}

export function decodeState(json: string, path: string, offset: number): StoredState {
  const state = parse(json)
  refuseAdditions(state, STATE_FIELDS, path)
  if (!isState(state)) throw damaged(path, offset, 'unexpected contents')
  return state
}

/** The manifest's bytes, or `undefined` if there is no such file. */
export function readManifestBytes(folder: Folder): Buffer | undefined {
  return folder.read(MANIFEST, MAX_MANIFEST_BYTES)
}

/** The first bytes of a manifest, which hold its CRC and so tell it from another. */
export function headOf(bytes: Buffer | undefined): string {
  return bytes?.toString('latin1', 0, 64) ?? ''
}

/** As `headOf`, for the manifest in force. It is a cheap way to tell whether that has been replaced. */
export function readManifestHead(folder: Folder): string {
  return headOf(folder.read(MANIFEST, 64))
}

/**
 * Makes the names of the files that the manifest lists durable, and then puts it in force. After a failure, either it or
 * the one before may survive.
 */
export async function writeManifest(folder: Folder, manifest: Manifest): Promise<void> {
  await folder.sync()
  await folder.remove(NEXT_MANIFEST)
  await folder.write(NEXT_MANIFEST, encodeManifest(manifest, folder.key))
  await folder.rename(NEXT_MANIFEST, MANIFEST)
  await folder.sync()
}

function checksum(format: number, body: Buffer): string {
  return (crc32(body, format) >>> 0).toString(16).padStart(8, '0')
}

function parse(json: string): unknown {
  return ignoringFailure((): unknown => JSON.parse(json))
}
