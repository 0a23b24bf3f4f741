/** How a store begins: empty, or from partitions that a repair or a download has made. */
import { type Folder, partitionName } from '@firkin/files'
import {
  draftState,
  emptySummary,
  encodePartitionHeader,
  newIdentity,
  NO_PREDECESSOR,
  PartitionKind,
} from '@firkin/record'
import type { Environment } from '../runtime/index.js'
import { randomId } from '../time/index.js'
import { nextIndexId } from './index-files.js'
import { type Manifest, newSecret, writeManifest } from './manifest.js'

/** The folder of a new log, and what the header of its first partition needs. */
interface LogSite {
  folder: Folder
  capacity: number
  createdAt: number
}

export async function createStore(
  site: LogSite,
  random: Pick<Environment, 'randomBytes'>,
): Promise<Manifest> {
  await site.folder.remove(partitionName(1))
  const state = {
    origin: randomId(),
    history: false as const,
    historyFloor: { version: 0, time: 0 },
    feedFloor: 0,
    horizons: [],
  }
  const store = {
    ...newIdentity(),
    secret: newSecret(random),
    partitions: [],
    version: 0,
    epochs: [],
    shapes: [],
    state,
    closed: true,
    copy: false,
  }
  // The index has no runs, and is listed for its `firstOpenId`. By that number, the next open tells a blank index file
  // that a crash has left from another program's file of such a name.
  const firstOpenId = nextIndexId(site.folder.list(), 1)
  const index = { size: 0, presentBytes: 0, runs: [], live: [], firstOpenId }
  const manifest = { ...(await prepareLog(site, store, 1)), index }
  await writeManifest(site.folder, manifest)
  return manifest
}

export type SealedStore = Omit<Manifest, 'layout' | 'activeId' | 'nextId' | 'synced' | 'index'>

/**
 * Makes a store of sealed partitions, by giving it an empty log partition and a manifest without an index. With
 * `logsState`, the log begins with the store's state, for a store that no writer is about to open.
 */
export async function beginLog(
  site: LogSite,
  store: SealedStore,
  id: number,
  logsState = false,
): Promise<Manifest> {
  const manifest = await prepareLog(site, store, id, logsState)
  await writeManifest(site.folder, manifest)
  return manifest
}

/** As `beginLog`, but leaves it to the caller to write the manifest. Until then the log partition is a stray. */
export async function prepareLog(
  { folder, capacity, createdAt }: LogSite,
  store: SealedStore,
  id: number,
  logsState = false,
): Promise<Manifest> {
  const header = {
    ...store,
    kind: PartitionKind.Log,
    id,
    capacity,
    createdAt,
    predecessor: NO_PREDECESSOR,
  }
  const bytes = Buffer.concat([
    encodePartitionHeader(header),
    ...(logsState ? [stateRecordOf(store, createdAt)] : []),
  ])
  await folder.write(partitionName(id), bytes)
  return {
    ...store,
    layout: randomId(),
    partitions: [...store.partitions, { ...emptySummary(id, capacity), size: bytes.length }],
    activeId: id,
    nextId: id + 1,
    synced: { partition: id, offset: bytes.length },
  }
}

function stateRecordOf({ state, version, salt }: SealedStore, timestamp: number): Buffer {
  return Object.assign(draftState(JSON.stringify(state)), { version, timestamp }).toBytes(salt)
}
