import { type Folder, partitionIdOf, partitionName } from '@firkin/files'
import { PartitionWriter, RecordType, ValueType } from '@firkin/record'
import { storedFile, writePieces } from '../backup/index.js'
import {
  hasMarker,
  listStore,
  MANIFEST,
  newSecret,
  nextNumber,
  noStore,
  prepareLog,
  REPLICA_MARKER,
  requireFinishedReplica,
  type SealedStore,
  writeManifest,
} from '../checkpoint/index.js'
import { type Context, requestOf, underLock, WriterEngine } from '../engines/index.js'
import { OpenFiles, type StoredPartition } from '../partitions/index.js'
import { type Environment, greatest, nodeEnvironment, sum } from '../runtime/index.js'
import { AS_STORED } from '../settings/index.js'
import { latestOf, pastFloorOf, randomId, type StoredState, Timeline } from '../time/index.js'
import { nameOf, type Surveyed } from './inventory.js'
import { Losses } from './losses.js'
import { reindex } from './reindex.js'
import type { RepairReport } from './reports.js'
import { deleteKeys, findStaleKeys, type WritePartitions } from './stale-keys.js'
import { Survey } from './survey.js'
import { checkIndex, keyOptionOf } from './verify.js'

/**
 * Makes a damaged store usable again. It keeps every record that is readable, moves the damaged files into a
 * directory `damaged-…` within the store, and reports what was lost. A key whose newest record is known to be lost reads
 * as absent, and its older value is set aside too. It needs the writer's lock, but no manifest. An encrypted store needs
 * its `encryptionKey`.
 */
export function repair(
  directory: string | URL,
  options?: { encryptionKey?: Uint8Array | null },
): Promise<RepairReport> {
  return repairIn(nodeEnvironment, directory, options)
}

/** @internal */
export async function repairIn(
  environment: Environment,
  directory: unknown,
  options?: unknown,
): Promise<RepairReport> {
  const settings = { cacheSize: 0, merge: { auto: false }, maxBytes: AS_STORED, ...keyOptionOf(options) }
  const request = requestOf(environment, directory, settings)
  if (listStore(request.folder).length === 0) throw noStore(request.folder)
  requireFinishedReplica(request.folder)
  return underLock(request, async (context, unlock) => {
    const report = await mend(context)
    await unlock()
    return report
  })
}

async function mend(context: Context): Promise<RepairReport> {
  const files = new OpenFiles(context.folder, false)
  try {
    const survey = new Survey(files, context.turns)
    await survey.read()
    const losses = new Losses(survey.partitions, survey.identity.salt)
    const records = sum(survey.partitions, ({ summary }) => summary.entries)
    const hasDamage = survey.problems.length > 0
    if (!hasDamage && !(await checkIndex(context, survey)))
      return { repaired: false, records, lost: [], setAside: [] }

    const setAside = hasDamage ? await rebuildFiles(context, survey, losses) : []
    if (!hasDamage)
      await writeManifest(context.folder, { ...survey.manifest!, layout: randomId(), index: undefined })
    const engine = await WriterEngine.open(context, () => Promise.resolve())
    try {
      const duplicates = await reindex(engine)
      return {
        repaired: true,
        records: records - losses.shapeless,
        lost: losses.report(engine.contents.lookup),
        ...(duplicates.length > 0 && { duplicates }),
        setAside,
      }
    } finally {
      await engine.close()
    }
  } finally {
    await files.closeAll()
  }
}

/** Until the new manifest is in place this only adds files, so an interrupted repair can simply be run again. */
async function rebuildFiles(context: Context, survey: Survey, losses: Losses): Promise<string[]> {
  const { folder, clock, settings } = context
  const { manifest, partitions, identity } = survey
  const lastId = greatest([...partitions, ...survey.leftOut], ({ source }) => source.id)
  let nextId = nextNumber(folder.list(), partitionIdOf, Math.max(manifest?.nextId ?? 0, lastId + 1))
  const write: WritePartitions = async (fill, capacity = settings.partitionSize) => {
    const output = { ...identity, capacity, createdAt: clock.now() }
    const writer = new PartitionWriter(folder, output, survey.shapes, () => nextId++)
    try {
      await fill(writer)
      await writer.finish()
      return writer.outputs
    } finally {
      await writer.close()
    }
  }

  const isSound = ({ damage, end, source }: Surveyed): boolean => damage.length === 0 && end === source.size
  const kept: StoredPartition[] = []
  for (const partition of partitions) {
    const capacity = Math.max(partition.summary.capacity, settings.partitionSize)
    if (isSound(partition) && !partition.isTail) kept.push(partition.summary)
    // The end of the log is copied even if sound: what a crash left of it may not be on the disk yet.
    else if (!partition.isMissing)
      kept.push(...(await write((writer) => salvage(survey, losses, partition, writer), capacity)))
  }
  const site = { folder, capacity: settings.partitionSize, createdAt: clock.now() }
  const readable = await prepareLog(site, storeOf(context, survey, kept), nextId++)
  const parts = { context, survey, losses, write }
  const { keys, olderValues, catalog } = await findStaleKeys(parts, readable)

  const leaving = [
    ...partitions.filter((partition) => !isSound(partition) && !partition.isMissing).map(nameOf),
    ...survey.leftOut.map(nameOf),
    ...olderValues.map(({ id }) => partitionName(id)),
  ]
  const aside = [...leaving, ...(survey.manifestDamage && folder.list().includes(MANIFEST) ? [MANIFEST] : [])]
  const asideName = `damaged-${new Date(clock.now()).toISOString().replace(/[-:]|\.\d+/g, '')}-${randomId().slice(0, 4)}`
  if (aside.length > 0) {
    const child = folder.createChild(asideName)
    await copyFiles(folder, child, aside).finally(() => child.close())
    await folder.sync()
  }

  const isLossless = losses.isEmpty && (manifest ?? survey.state) !== undefined
  // Without a manifest a partition may be gone unnoticed, so secondary indexes are rebuilt. A replica's are not: that
  // is a write of its own, after which it could not follow its source.
  const areIndexesSound = isLossless && (manifest !== undefined || hasMarker(folder, REPLICA_MARKER))
  // The tombstones come after the copying. If a crash fell between, the next repair could take them in, and would find
  // no older value to set aside.
  const repaired = await deleteKeys(parts, readable, keys, areIndexesSound ? undefined : catalog)
  const state = stateAfter(survey, isLossless ? undefined : { version: readable.version, time: clock.now() })
  await writeManifest(folder, { ...repaired, state, nextId })
  for (const name of leaving) await folder.remove(name)
  return aside.map((name) => `${asideName}/${name}`)
}

function salvage(
  survey: Survey,
  losses: Losses,
  partition: Surveyed,
  writer: PartitionWriter,
): Promise<void> {
  return survey.walk(partition.source, partition.end, (record) => {
    const { block, valueType, valueStart, valueSize } = record
    if (valueType === ValueType.Document && !survey.shapes.covers(block, valueStart, valueSize))
      losses.addShapeless(partition, record)
    else if (record.isData || record.type === RecordType.Epoch) writer.copy(record)
  })
}

/** The store that the readable partitions make, as if nothing had been lost. */
function storeOf({ environment }: Context, survey: Survey, partitions: StoredPartition[]): SealedStore {
  const { manifest } = survey
  const state = stateAfter(survey, undefined)
  const timeline = Object.assign(new Timeline(), { origin: state.origin })
  const epochs = [...(manifest?.epochs ?? []), ...survey.epochs.values()]
  for (const epoch of epochs.sort((a, b) => a.base - b.base)) timeline.enter(epoch)
  return {
    ...survey.identity,
    // Under the same hash, keys can be looked up in the old index.
    secret: manifest?.secret ?? newSecret(environment),
    partitions,
    version: Math.max(
      manifest?.version ?? 0,
      timeline.version,
      greatest(partitions, ({ lastVersion }) => lastVersion),
    ),
    epochs: timeline.epochs,
    shapes: survey.shapes.toStored(),
    state,
    closed: true,
    // What was lost may have had any version, so the next epoch keeps as far off as a restored backup's.
    copy: true,
  }
}

/**
 * The repaired store's state. After a `loss`, no feed or read of the past may reach back before it, and a new `origin`
 * keeps the old replicas from following.
 */
function stateAfter(
  { state: logged, manifest, sawHistory }: Survey,
  loss: { version: number; time: number } | undefined,
): StoredState {
  const known = [manifest?.state, logged].filter((state) => state !== undefined)
  const lost = loss ? [loss] : []
  const newest = known.at(-1)
  return {
    origin: (!loss && newest?.origin) || randomId(),
    history: newest?.history ?? (sawHistory && {}),
    maxBytes: newest?.maxBytes,
    historyFloor: latestOf([...known.map(({ historyFloor }) => historyFloor), ...lost]),
    pastFloor: latestOf([...known.map(pastFloorOf), ...lost]),
    // A consumer that has seen every version has seen the lost ones too.
    feedFloor: Math.max(loss ? loss.version + 1 : 0, ...known.map(({ feedFloor }) => feedFloor)),
    horizons: known.flatMap(({ horizons }) => horizons),
    compression: newest?.compression,
  }
}

async function copyFiles(from: Folder, to: Folder, names: string[]): Promise<void> {
  for (const name of names) await writePieces(to, name, storedFile(from, name).contents)
  await to.sync()
}
