/** Finds out which files make up a store, from its manifest and their headers, any of which may be damaged. */
import {
  emptySummary,
  type FirkinError,
  type Folder,
  hasCode,
  type PartitionHeader,
  partitionIdOf,
  PartitionKind,
  partitionName,
  type PartitionSummary,
  readPartitionHeader,
  type StoreIdentity,
} from '@firkin/record'
import type { Manifest } from '../checkpoint/manifest.js'
import type { OpenFiles } from '../partitions/open-files.js'
import { Partition } from '../partitions/partition.js'
import { findManifest, headerOf, listStore, noStore } from '../recovery/store-files.js'

/** A stretch of a partition that should hold records, and does not. */
export interface Damage {
  offset: number
  size: number
  /** Completes a sentence that starts with the file's name. */
  finding: string
}

export interface Surveyed {
  /** Its size is the file's. Not there at all if `isMissing`. */
  source: Partition
  isMissing: boolean
  header: PartitionHeader | undefined
  /** Where its records should end, if anything says so. */
  expectedSize: number | undefined
  /** Whether a crash may have torn it. */
  isTail: boolean
  /** Its readable records, up to `end`. */
  summary: PartitionSummary
  /** Past here is a torn tail, or padding. */
  end: number
  damage: Damage[]
}

export interface Inventory {
  manifest: Manifest | undefined
  manifestDamage: FirkinError | undefined
  identity: StoreIdentity
  /** By id. */
  partitions: Surveyed[]
  /** The store's partitions that hold nothing that it needs: past a torn tail, or not in the manifest. */
  leftOut: Surveyed[]
}

export function takeInventory(files: OpenFiles): Inventory {
  const { folder } = files
  const { manifest, manifestDamage } = tryManifest(folder)
  const names = listStore(folder)
  const owner = manifest ?? commonestIdentity(names.map((name) => headerOf(folder, name)))
  if (!owner) throw manifestDamage!

  const listed = new Map(manifest?.partitions.map((stored) => [stored.id, stored]))
  const present = new Set(names.map((name) => partitionIdOf(name) ?? 0).filter((id) => id > 0))
  // A manifest that names a missing partition may be an old one, and then what replaced that is not in it.
  const isCurrent = manifest !== undefined && [...listed.keys()].every((id) => present.has(id))
  const partitions: Surveyed[] = []
  const leftOut: Surveyed[] = []
  for (const id of [...new Set([...listed.keys(), ...present])].sort((a, b) => a - b)) {
    const partition = openPartition(files, id)
    const { header } = partition
    const isOurs = header?.storeId === owner.storeId && header.id === id
    if (!listed.has(id) && (partition.isMissing || (header && !isOurs))) continue
    const isMerged = header?.kind === PartitionKind.Merged
    if (!listed.has(id) && manifest && (isMerged ? isCurrent : id < manifest.activeId)) {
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

/** Reads no more than its header. */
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

function commonestIdentity(headers: (PartitionHeader | undefined)[]): StoreIdentity | undefined {
  const votes = new Map<string, number>()
  for (const header of headers) if (header) votes.set(header.storeId, (votes.get(header.storeId) ?? 0) + 1)
  const most = Math.max(...votes.values())
  return headers.find((header) => header && votes.get(header.storeId) === most)
}
