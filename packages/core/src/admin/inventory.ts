/** Finds out which files make up a store, from its manifest and their headers, any of which may be damaged. */
import { corrupt, type FirkinError, hasCode } from '@firkin/base'
import { type Folder, partitionIdOf, partitionName } from '@firkin/files'
import {
  emptySummary,
  type PartitionHeader,
  PartitionKind,
  type PartitionSummary,
  readPartitionHeader,
  type StoreIdentity,
} from '@firkin/record'
import { findManifest, headerOf, type Manifest, MANIFEST, noStore } from '../checkpoint/index.js'
import { type OpenFiles, Partition } from '../partitions/index.js'

/** A stretch of a partition that should hold records, and does not. */
export interface Damage {
  offset: number
  size: number
  /** Completes a sentence that starts with the file's name. */
  finding: string
}

export interface Surveyed {
  /** The file, to read from. Its `size` is the file's own. There is no such file if `isMissing`. */
  source: Partition
  isMissing: boolean
  header: PartitionHeader | undefined
  /** Where the partition's records should end, if the manifest or its successor's header says so. */
  expectedSize: number | undefined
  /** Whether the partition is near the log's end, where a crash may have torn it. */
  isTail: boolean
  /** Counts the partition's readable records, up to `end`. */
  summary: PartitionSummary
  /** Past here is a torn tail, or padding. */
  end: number
  damage: Damage[]
}

export interface Inventory {
  manifest: Manifest | undefined
  manifestDamage: FirkinError | undefined
  identity: StoreIdentity
  /** The store's partitions, in order of id. */
  partitions: Surveyed[]
  /** The store's partitions that hold nothing that it needs: past a torn tail, or not in the manifest. */
  leftOut: Surveyed[]
}

/** With `isManifestForeign`, the partitions' records have shown that the manifest is not theirs. */
export function takeInventory(files: OpenFiles, given?: Manifest, isManifestForeign = false): Inventory {
  const { folder } = files
  let { manifest, manifestDamage } = given ? { manifest: given } : tryManifest(folder)
  const names = folder.list()
  const headers = new Map<number, PartitionHeader | undefined>()
  for (const name of names) if (partitionIdOf(name)) headers.set(partitionIdOf(name)!, headerOf(folder, name))
  const owner = ownerOf(headers, manifest)
  if (manifest && (isManifestForeign || owner !== manifest)) {
    manifest = undefined
    manifestDamage = corrupt(
      folder.pathOf(MANIFEST),
      0,
      'is that of another store, or of another copy of this one',
    )
  }
  if (!owner) throw manifestDamage!

  const listed = new Map(manifest?.partitions.map((stored) => [stored.id, stored]))
  // A manifest that names a missing partition may be an older one or a copy's, and then cannot say what is left over.
  const isCurrent = manifest !== undefined && [...listed.keys()].every((id) => headers.has(id))
  const partitions: Surveyed[] = []
  const leftOut: Surveyed[] = []
  for (const id of [...new Set([...listed.keys(), ...headers.keys()])].sort((a, b) => a - b)) {
    const partition = openPartition(files, id)
    const { header } = partition
    const isOurs = header?.storeId === owner.storeId && header.id === id
    if (!listed.has(id) && (partition.isMissing || (header && !isOurs))) continue
    const isMerged = header?.kind === PartitionKind.Merged
    if (!listed.has(id) && manifest && isCurrent && (isMerged || id < manifest.activeId)) {
      if (isOurs) leftOut.push(partition)
      continue
    }
    if (!isOurs) partition.header = undefined
    partition.isTail = listed.has(id) ? id === manifest?.activeId : !isMerged
    if (!partition.isTail) partition.expectedSize = listed.get(id)?.size
    partitions.push(partition)
  }
  followChain(files, partitions, manifest)
  const identity = { storeId: owner.storeId, salt: owner.salt }
  return { manifest, manifestDamage, identity, partitions, leftOut }
}

/** Opens a partition, and reads no more than its header. */
export function openPartition(files: OpenFiles, id: number): Surveyed {
  const source = new Partition(emptySummary(id, 0), files)
  let header: PartitionHeader | undefined
  let isMissing = false
  try {
    source.size = source.file.size()
    header = readPartitionHeader(source.file)
  } catch (error) {
    if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
    isMissing = true
  }
  const summary = emptySummary(id, header?.capacity ?? 0)
  return {
    source,
    isMissing,
    header,
    expectedSize: undefined,
    isTail: false,
    summary,
    end: summary.size,
    damage: [],
  }
}

export function nameOf({ source }: Surveyed): string {
  return partitionName(source.id)
}

function tryManifest(folder: Folder): { manifest?: Manifest; manifestDamage?: FirkinError } {
  try {
    const manifest = findManifest(folder)?.manifest
    if (!manifest) throw noStore(folder)
    return { manifest }
  } catch (error) {
    if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
    return { manifestDamage: error }
  }
}

/** A log partition's header says how long the one before it is, and so that there is one. */
function followChain(files: OpenFiles, partitions: Surveyed[], manifest: Manifest | undefined): void {
  const byId = new Map(partitions.map((partition) => [partition.source.id, partition]))
  for (const { header, source } of byId.values()) {
    if (header?.kind !== PartitionKind.Log || source.id <= (manifest?.activeId ?? 0)) continue
    const { id, size } = header.predecessor
    let before = byId.get(id)
    // Without a manifest, there is no telling a lost partition from one that was merged away.
    if (!before && manifest && id > manifest.activeId)
      partitions.push((before = { ...openPartition(files, id), isTail: true }))
    if (before) before.expectedSize = size
  }
  partitions.sort((a, b) => a.source.id - b.source.id)
}

/**
 * Which store the directory belongs to: the one that has the most partitions in it. The manifest wins a tie, counts the
 * damaged files that it lists as its own, and need not compete with files that only lie beside those.
 */
function ownerOf(
  headers: Map<number, PartitionHeader | undefined>,
  manifest: Manifest | undefined,
): StoreIdentity | undefined {
  const listed = new Set(manifest?.partitions.map(({ id }) => id))
  const stores = new Map<string, { identity: StoreIdentity; votes: number; hasListedName: boolean }>()
  for (const [id, header] of headers) {
    const identity = header ?? (listed.has(id) ? manifest : undefined)
    if (!identity) continue
    const store = stores.get(identity.storeId) ?? { identity, votes: 0, hasListedName: false }
    store.votes++
    store.hasListedName ||= listed.has(id)
    stores.set(identity.storeId, store)
  }
  const own = manifest && stores.get(manifest.storeId)
  const [rival] = [...stores.values()]
    .filter(({ votes, hasListedName }) => !own || (hasListedName && votes > own.votes))
    .sort((a, b) => b.votes - a.votes)
  return rival?.identity ?? manifest
}
