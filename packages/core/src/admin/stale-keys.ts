/** A stale key has lost its newest record, so that an older value would show. `repair` deletes such keys. */
import { Block, hasCode } from '@firkin/base'
import { Draft, NEVER, type PartitionSummary, type PartitionWriter, RecordType } from '@firkin/record'
import { EpochWriter } from '../backup/index.js'
import { type Manifest, type StoredIndex, withRuns } from '../checkpoint/index.js'
import { Layers } from '../directory/index.js'
import { Contents, type Context } from '../engines/index.js'
import { SecondaryWrites, type StoredCatalog } from '../indexes/index.js'
import type { Job } from '../runtime/index.js'
import type { Losses } from './losses.js'
import { catalogAfterRepair } from './reindex.js'
import type { Survey } from './survey.js'

/** Has `fill` write new sealed partitions, and syncs them. They are strays until a manifest names them. */
export type WritePartitions = (
  fill: (writer: PartitionWriter) => Promise<void> | void,
  capacity?: number,
) => Promise<PartitionSummary[]>

interface Parts {
  context: Context
  survey: Survey
  losses: Losses
  write: WritePartitions
}

/**
 * Finds the stale keys, and copies their older values into partitions outside the store. `readable` is a manifest of
 * the records that survived.
 */
export async function findStaleKeys(
  { context, survey, losses, write }: Parts,
  readable: Manifest,
): Promise<{ keys: Buffer[]; olderValues: PartitionSummary[]; catalog: StoredCatalog | undefined }> {
  const { contents } = await Contents.recover(context, readable)
  try {
    const { lookup } = contents
    const { manifest } = survey
    if (manifest?.index)
      await consultIndex(context, manifest.index, (saved) =>
        losses.consult(saved, manifest.version, contents),
      )
    const keys = losses.staleKeysIn(lookup)
    const olderValues = await write((writer) => {
      for (const key of keys) {
        const record = lookup.recordOf(lookup.key.load(key))
        if (record) writer.copy(record)
      }
    })
    return { keys, olderValues, catalog: catalogAfterRepair(contents, manifest?.index?.catalog) }
  } finally {
    await contents.discard()
  }
}

/** Runs a job on the old index, unless one of its files is missing. */
async function consultIndex(
  { folder, segments, turns }: Context,
  { runs }: StoredIndex,
  job: (saved: Layers) => Job,
): Promise<void> {
  let saved: Layers
  try {
    saved = withRuns(segments, folder, runs, (opened) => new Layers([], opened))
  } catch (error) {
    if (hasCode(error, 'FIRKIN_CORRUPT')) return
    throw error
  }
  await turns.inSlices(job(saved)).finally(() => saved.holders.release())
}

/**
 * Writes a tombstone for each key, and the catalog, into new partitions. Resolves to a manifest that lists those too,
 * so they take effect together with the repair.
 */
export async function deleteKeys(
  { context, write }: Parts,
  readable: Manifest,
  keys: Buffer[],
  catalog: StoredCatalog | undefined,
): Promise<Manifest> {
  if (keys.length === 0 && !catalog) return readable
  let deletions!: EpochWriter
  const tombstones = await write((writer) => {
    deletions = new EpochWriter(
      writer,
      readable.version,
      context.environment.randomBytes(2),
      context.clock.now(),
    )
    const tombstone = new Draft()
    for (const key of keys) {
      tombstone.describe(RecordType.Tombstone, { block: Block.of(key), size: key.length }, NEVER)
      deletions.write([tombstone])
    }
    if (catalog) deletions.write(new SecondaryWrites().putCatalog(catalog).toDrafts())
  })
  const partitions = [...readable.partitions, ...tombstones]
  return {
    ...readable,
    partitions,
    epochs: [...readable.epochs, deletions.epoch],
    version: deletions.version,
  }
}
