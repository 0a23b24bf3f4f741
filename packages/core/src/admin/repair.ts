import {
  encryptionKeyIn,
  type Folder,
  partitionIdOf,
  PartitionWriter,
  RecordType,
  ValueType,
} from '@firkin/record'
import { MANIFEST, newSecret } from '../checkpoint/manifest.js'
import { underLock } from '../engines/access.js'
import { type Context, requestOf } from '../engines/context.js'
import { WriterEngine } from '../engines/writer-engine.js'
import { OpenFiles } from '../partitions/open-files.js'
import type { StoredPartition } from '../partitions/partition.js'
import { beginLog } from '../checkpoint/new-store.js'
import { listStore, nextNumber, noStore } from '../checkpoint/store-files.js'
import { type Environment, nodeEnvironment } from '../runtime/environment.js'
import { greatest, sum } from '../runtime/totals.js'
import type { StoredState } from '../time/state.js'
import { randomId } from '../time/timeline.js'
import { nameOf, type Surveyed } from './inventory.js'
import { Losses } from './losses.js'
import type { RepairReport } from './reports.js'
import { Survey } from './survey.js'
import { checkIndex, problemsIn } from './verify.js'

const COPY_BYTES = 1024 * 1024

/**
 * Makes a damaged store usable again. It keeps every record that is readable, moves the damaged files into a
 * directory `damaged-…` within the store, and reports what was lost. It needs the writer's lock, but no manifest.
 * An encrypted store needs its `encryptionKey`.
 */
export function repair(
  directory: string | URL,
  options?: { encryptionKey?: Uint8Array },
): Promise<RepairReport>
/** The same, for a plain store. It can be passed to `map`. */
export function repair(directory: string | URL): Promise<RepairReport>
export function repair(directory: string | URL, options?: unknown): Promise<RepairReport> {
  return repairIn(nodeEnvironment, directory, options)
}

/** @internal */
export async function repairIn(
  environment: Environment,
  directory: unknown,
  options?: unknown,
): Promise<RepairReport> {
  const settings = { cacheSize: 0, merge: { auto: false }, encryptionKey: encryptionKeyIn(options) }
  const request = requestOf(environment, directory, settings)
  if (listStore(request.folder).length === 0) throw noStore(request.folder)
  return underLock(request, async (context, unlock) => {
    const report = await mend(context)
    await unlock()
    return report
  })
}

async function mend(context: Context): Promise<RepairReport> {
  const files = new OpenFiles(context.folder, false)
  try {
    const survey = new Survey(files)
    await survey.read()
    const losses = new Losses(survey.partitions)
    const indexProblem = await checkIndex(context, survey, undefined, losses.consult)
    const records = sum(survey.partitions, ({ summary }) => summary.entries)
    const hasDamage = problemsIn(survey).length > 0
    if (!hasDamage && !indexProblem) return { repaired: false, records, lost: [], setAside: [] }

    const setAside = hasDamage ? await rebuildFiles(context, survey, losses) : []
    const engine = await WriterEngine.open(context, () => Promise.resolve())
    try {
      await engine.contents.loadAll()
      return {
        repaired: true,
        records: records - losses.shapeless,
        lost: losses.report(engine.contents.lookup),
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
  const { folder, clock } = context
  const { manifest, partitions, identity } = survey
  const lastId = greatest([...partitions, ...survey.leftOut], ({ source }) => source.id)
  let nextId = nextNumber(folder.list(), partitionIdOf, Math.max(manifest?.nextId ?? 0, lastId + 1))
  const isSound = ({ damage, end, source }: Surveyed): boolean => damage.length === 0 && end === source.size
  const kept: StoredPartition[] = []
  for (const partition of partitions) {
    if (isSound(partition) && !partition.isTail) kept.push(partition.summary)
    // A tail is copied even if sound: what a crash left of it may not be on the disk yet.
    else if (!partition.isMissing)
      kept.push(...(await salvage(context, survey, losses, partition, () => nextId++)))
  }

  const suspect = [
    ...partitions.filter((partition) => !isSound(partition) && !partition.isMissing),
    ...survey.leftOut,
  ].map(nameOf)
  const aside = [...suspect, ...(survey.manifestDamage && folder.list().includes(MANIFEST) ? [MANIFEST] : [])]
  const asideName = `damaged-${new Date(clock.now()).toISOString().replace(/[-:]|\.\d+/g, '')}-${randomId().slice(0, 4)}`
  if (aside.length > 0) {
    const child = folder.createChild(asideName)
    await copyFiles(folder, child, aside).finally(() => child.close())
    await folder.sync()
  }

  const epochs = new Map([
    ...(manifest?.epochs.map((epoch) => [epoch.base, epoch] as const) ?? []),
    ...survey.epochs,
  ])
  const version = Math.max(
    manifest?.version ?? 0,
    greatest(epochs.keys(), (base) => base),
    greatest(kept, ({ lastVersion }) => lastVersion),
  )
  await beginLog(
    { folder, capacity: context.settings.partitionSize, createdAt: clock.now() },
    {
      ...identity,
      secret: newSecret(context.environment),
      partitions: kept,
      version,
      epochs: [...epochs.values()].sort((a, b) => a.base - b.base),
      shapes: survey.shapes.toStored(),
      state: stateAfter(
        survey,
        losses.isEmpty && (manifest || survey.state) ? undefined : { version, time: clock.now() },
      ),
      closed: true,
      // What was lost may have had any version, so the next epoch keeps as far off as a restored backup's.
      copy: true,
    },
    nextId,
  )
  for (const name of suspect) await folder.remove(name)
  return aside.map((name) => `${asideName}/${name}`)
}

async function salvage(
  { folder, clock, settings }: Context,
  survey: Survey,
  losses: Losses,
  partition: Surveyed,
  nextId: () => number,
): Promise<StoredPartition[]> {
  const capacity = Math.max(partition.summary.capacity, settings.partitionSize)
  const writer = new PartitionWriter(
    folder,
    { ...survey.identity, capacity, createdAt: clock.now() },
    survey.shapes,
    nextId,
  )
  try {
    await survey.walk(partition.source, partition.end, (record) => {
      const { block, valueType, valueStart, valueSize } = record
      if (valueType === ValueType.Document && !survey.shapes.covers(block, valueStart, valueSize))
        losses.addShapeless(partition, record)
      else if (record.isData || record.type === RecordType.Epoch) writer.copy(record)
    })
    await writer.finish()
    return writer.outputs
  } finally {
    await writer.close()
  }
}

/** After a loss, no feed may resume from before it, and no past may be vouched for. Nor may any replica follow on. */
function stateAfter(
  { state: logged, manifest, sawHistory }: Survey,
  loss: { version: number; time: number } | undefined,
): StoredState {
  const known = [manifest?.state, logged].filter((state) => state !== undefined)
  const floors = [...known.map(({ historyFloor }) => historyFloor), loss ?? { version: 0, time: 0 }]
  const newest = known.at(-1)
  return {
    origin: (!loss && newest?.origin) || randomId(),
    history: newest?.history ?? (sawHistory && {}),
    maxBytes: newest?.maxBytes,
    historyFloor: {
      version: Math.max(...floors.map(({ version }) => version)),
      time: Math.max(...floors.map(({ time }) => time)),
    },
    // A consumer that has seen every version has seen the lost ones too.
    feedFloor: Math.max(loss ? loss.version + 1 : 0, ...known.map(({ feedFloor }) => feedFloor)),
    horizons: known.flatMap(({ horizons }) => horizons),
    compression: newest?.compression,
  }
}

async function copyFiles(from: Folder, to: Folder, names: string[]): Promise<void> {
  const buffer = Buffer.allocUnsafe(COPY_BYTES)
  for (const name of names) {
    const source = from.openAsStored(name)
    try {
      await to.fill(name, async (copy) => {
        for (let at = 0, count = -1; count !== 0; at += count) {
          count = await source.readAsync(buffer, 0, COPY_BYTES, at)
          await copy.writeAsync(buffer, 0, count, at)
        }
      })
    } finally {
      source.close()
    }
  }
  await to.sync()
}
