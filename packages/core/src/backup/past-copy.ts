/** A backup of the past. No partition holds just that state, so its records are copied into new ones. */
import { randomBytes } from 'node:crypto'
import type { ShapeTable } from '@firkin/documents'
import { compressingName, type Folder, partitionName } from '@firkin/files'
import { perform, type TaskResults } from '@firkin/merge-worker'
import { PartitionWriter, RecordType, type RecordView } from '@firkin/record'
import { beginLog, type Manifest, MANIFEST, type SealedStore } from '../checkpoint/index.js'
import { type Catalog, SecondaryWrites } from '../indexes/index.js'
import type { StoredPartition } from '../partitions/index.js'
import type { Turns } from '../runtime/index.js'
import type { Horizon } from '../time/index.js'
import type { ValueCodec } from '../values/index.js'
import { EpochWriter } from './epoch-writer.js'
import type { Meter } from './meter.js'

/** About a millisecond of deflating, which is done on this thread. */
const COMPRESSED_A_STEP = 32 * 1024
const READ_A_STEP = 256 * 1024

/** A state that the store has had. */
export interface Past extends Horizon {
  /** About how many bytes of records `sift` goes through. */
  bytes: number
  /** The secondary indexes as they are now, since their catalog keeps no history. */
  catalog: Catalog
  values: ValueCodec
  /** Gives `take` each record up to the state's version, and yields what that returns, unless it is `undefined`. */
  sift<T>(take: (record: RecordView, isInState: boolean) => T | undefined): AsyncIterable<T>
}

interface Parts {
  folder: Folder
  /** The capacity of each new partition. */
  capacity: number
  shapes: ShapeTable
  meter: Meter
  turns: Turns
  createdAt: number
}

/** Writes a store into an empty folder, and yields the name of each file once it is finished. The manifest is the last. */
export async function* copyPast(parts: Parts, present: Manifest, past: Past): AsyncGenerator<string, void> {
  const { folder, capacity, shapes, meter, createdAt } = parts
  const { storeId, salt, state } = present
  let nextId = 1
  const writer = new PartitionWriter(folder, { storeId, salt, capacity, createdAt }, shapes, () => nextId++)
  const partitions: StoredPartition[] = []
  async function* finishSealed(): AsyncGenerator<string, void> {
    for (const sealed of (await writer.syncSealed()).slice(partitions.length)) {
      const compressedSize = state.compression ? await compress(parts, present, sealed) : undefined
      partitions.push({ ...sealed, compressedSize })
      yield partitionName(sealed.id)
    }
  }
  let read = 0
  const take = (record: RecordView, isInState: boolean): number | undefined => {
    if (isInState || record.type === RecordType.Epoch) {
      // A large store is read in groups of partitions, and only each group is in version order.
      if (record.version < (writer.outputs.at(-1)?.lastVersion ?? 0)) writer.seal()
      writer.copy(record)
    }
    read += record.size
    return read >= READ_A_STEP || writer.needsSync ? read : undefined
  }
  let entries: EpochWriter | undefined
  try {
    for await (const bytes of past.sift(take)) {
      read = 0
      meter.advance(bytes)
      if (writer.needsSync) yield* finishSealed()
    }
    if (past.catalog.indexes.length > 0) {
      // Secondary indexes keep no history, so their entries are made anew from the state's values.
      const { catalog, values, version } = past
      entries = new EpochWriter(writer, version, randomBytes(2), createdAt)
      entries.write(new SecondaryWrites().putCatalog(catalog.forCopy(version)).toDrafts())
      const index = (record: RecordView, isInState: boolean): true | undefined => {
        meter.advance(0)
        if (isInState) entries!.write(catalog.entriesOf(record, values).toDrafts())
        return writer.needsSync || undefined
      }
      for await (const isDue of past.sift(index)) if (isDue) yield* finishSealed()
    }
    writer.seal()
    yield* finishSealed()
  } finally {
    await writer.close()
  }
  meter.finish()
  const store = storeAt(present, past, partitions)
  if (entries) Object.assign(store, { version: entries.version, epochs: [...store.epochs, entries.epoch] })
  await beginLog({ folder, capacity, createdAt }, store, nextId, true)
  yield* [partitionName(nextId), MANIFEST]
}

/**
 * Describes the copy, for its manifest. It has no older versions and no deletions, so neither its history nor a feed
 * reaches back before it.
 */
function storeAt(present: Manifest, { version, time }: Horizon, partitions: StoredPartition[]): SealedStore {
  const floor = { version, time }
  return {
    ...present,
    partitions,
    version,
    epochs: present.epochs.filter(({ base }) => base <= version),
    state: {
      ...present.state,
      historyFloor: floor,
      pastFloor: floor,
      feedFloor: version,
      horizons: [floor],
    },
  }
}

async function compress(
  { folder, meter, turns }: Parts,
  { storeId, salt }: Manifest,
  { id, size }: StoredPartition,
): Promise<number> {
  const plan = { storeId, salt, id, size, stepBytes: COMPRESSED_A_STEP }
  const outcome = (await perform(folder, { kind: 'compress', plan }, async () => {
    meter.advance(0)
    await turns.share()
    return true
  })) as NonNullable<TaskResults['compress']>
  if (outcome.hasOutput) await folder.rename(compressingName(id), partitionName(id))
  else await folder.remove(compressingName(id))
  return outcome.compressedSize
}
