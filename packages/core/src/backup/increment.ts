/**
 * An incremental backup. It ends with the same records as a full one, but a partition of the store may be in several
 * pieces, one for each backup that found it longer. docs/internals/design.md says why each step is safe to interrupt.
 */
import { copyingName, type Folder, PARTITION_HEADER_BYTES, partitionIdOf, partitionName } from '@firkin/files'
import { PartitionKind } from '@firkin/record'
import {
  beginLog,
  headerOf,
  indexIdOf,
  isOurs,
  type Manifest,
  MANIFEST,
  nextNumber,
} from '../checkpoint/index.js'
import type { StoredPartition } from '../partitions/index.js'
import { type Clock, sum } from '../runtime/index.js'
import { type Copier, type Original, requireHeader } from './copier.js'
import { checkOf, type Piece, pieceOf, readEarlier } from './earlier.js'
import type { Meter } from './meter.js'

/** Once a partition is in this many pieces, a new piece replaces those before it that are not much larger than itself. */
const MANY_PIECES = 16

interface Parts {
  /** The backup's directory, whose lock is held. */
  target: Folder
  copier: Copier
  meter: Meter
  clock: Clock
}

/** What to do about one of the store's partitions. */
interface Plan {
  original: Original
  kept: Piece[]
  /** Where copying starts: 0 for the whole partition, and its size for none of it. */
  from: number
}

export async function bringUpToDate(parts: Parts, manifest: Manifest, originals: Original[]): Promise<void> {
  const { target, meter, clock } = parts
  target.guard(MANIFEST)
  const earlier = await readEarlier(target, manifest)
  const plans = await planAll(parts, earlier, originals)
  meter.expect(sum(plans, ({ original, from }) => original.stored.size - from))

  // The last backup may have died before its manifest was durable. A power cut would then bring back the one before,
  // which lists files that are strays now.
  await target.sync()
  let nextId = nextNumber(target.list(), partitionIdOf, earlier.nextId)
  // The earlier manifest also needs its index, and whatever log follows it.
  await removeStrays(target, earlier, (name) => !indexIdOf(name) && !headerOf(target, name)?.predecessor.id)

  const partitions: StoredPartition[] = []
  for (const plan of plans) {
    partitions.push(...plan.kept.map(({ stored }) => stored))
    if (plan.from < plan.original.stored.size) partitions.push(await addPiece(parts, plan, nextId++))
  }
  meter.advance(0)
  const { capacity } = manifest.partitions.find(({ id }) => id === manifest.activeId)!
  const committed = await beginLog(
    { folder: target, capacity, createdAt: clock.now() },
    { ...manifest, partitions },
    nextId,
    true,
  )
  // The backup is whole by now, and the next one removes any strays that stay.
  await removeStrays(target, committed).catch(() => {})
}

async function planAll({ target, meter }: Parts, earlier: Manifest, originals: Original[]): Promise<Plan[]> {
  const piecesById = new Map<number, Piece[]>()
  for (const stored of earlier.partitions) {
    const piece = await pieceOf(target, earlier, stored)
    if (piece) piecesById.set(piece.copyOf.id, [...(piecesById.get(piece.copyOf.id) ?? []), piece])
    meter.advance(0)
  }
  const plans: Plan[] = []
  for (const original of originals) {
    plans.push(planFor(original, await matching(original, piecesById.get(original.stored.id) ?? [])))
    meter.advance(0)
  }
  return plans
}

/**
 * The pieces that hold the partition's records from its start, without a gap. CRCs are compared, because a restore or a
 * power cut lets an id and an offset be used again.
 */
async function matching({ partition, stored }: Original, pieces: Piece[]): Promise<Piece[]> {
  const found: Piece[] = []
  let end = PARTITION_HEADER_BYTES
  for (const piece of pieces.toSorted((a, b) => a.copyOf.from - b.copyOf.from)) {
    const { from, to, check } = piece.copyOf
    if (from !== end || to > stored.size || check !== (await checkOf(partition, to))) continue
    found.push(piece)
    end = to
  }
  if (found.length === 0) return found
  const isLikely =
    end === stored.size
      ? sum(found, (piece) => piece.stored.entries) === stored.entries
      : requireHeader(partition).kind === PartitionKind.Log
  return isLikely ? found : []
}

function planFor(original: Original, kept: Piece[]): Plan {
  const { size, lastVersion, compressedSize = Infinity } = original.stored
  // Past the last version there can only be records without data, such as sync marks.
  if (lastVersion === (kept.at(-1)?.stored.lastVersion ?? 0)) return { original, kept, from: size }

  const lacking = (): number => size - (kept.at(-1)?.copyOf.to ?? 0)
  if (compressedSize <= lacking()) return { original, kept: [], from: 0 }
  if (kept.length >= MANY_PIECES)
    while (kept.length > 0 && kept.at(-1)!.stored.size <= 2 * lacking()) kept.pop()
  return { original, kept, from: size - lacking() }
}

/** A piece gets its name only once it is whole. A torn one would pass for a damaged part of the backup's own log. */
async function addPiece(
  { target, copier }: Parts,
  { original, from }: Plan,
  id: number,
): Promise<StoredPartition> {
  const { partition, stored } = original
  const piece = await target.fill(copyingName(id), (file) =>
    from === 0 ? copier.copy(original, file, id) : copier.copyFrom(original, from, file, id),
  )
  await target.rename(copyingName(id), partitionName(id))
  const check = await checkOf(partition, stored.size)
  return { ...piece, copyOf: { id: stored.id, from: from || PARTITION_HEADER_BYTES, to: stored.size, check } }
}

async function removeStrays(
  target: Folder,
  { partitions, storeId }: Manifest,
  mayGo: (name: string) => boolean = () => true,
): Promise<void> {
  const listed = new Set(partitions.map(({ id }) => partitionName(id)))
  for (const name of target.list())
    if (!listed.has(name) && isOurs(target, name, storeId) && mayGo(name)) await target.remove(name)
}
