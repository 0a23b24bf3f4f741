/** Damage may have cost a key its entries, or an entry its tombstone. So `repair` builds every secondary index anew. */
import { Space } from '@firkin/runs'
import type { SavedCatalog } from '../checkpoint/index.js'
import { Advance, type View } from '../directory/index.js'
import type { Contents, WriterEngine } from '../engines/index.js'
import { idOf, positionOf, rangeOfIds, type SecondaryIndex, type StoredCatalog } from '../indexes/index.js'
import { Keyspace } from '../keys/index.js'
import type { Duplicates } from './reports.js'

/**
 * The catalog that has each index built again under a new id, and all older entries deleted. `undefined` if the store has
 * never had an index. `saved` is the old manifest's copy, for when the catalog's own record is among the losses.
 */
export function catalogAfterRepair(
  readable: Contents,
  saved: SavedCatalog | undefined,
): StoredCatalog | undefined {
  const { current } = readable.catalogs
  const stored =
    saved && saved.version > current.version ? (JSON.parse(saved.json) as StoredCatalog) : current.stored
  const view = readable.freeze()
  const last = view.cursor({ ...rangeOfIds(1, 2 ** 32 - 1), reverse: true }, Space.Secondary)
  const lastId = last.next(Infinity) === Advance.Found ? idOf(last.block) : 0
  view.release()
  const firstId = Math.max(stored.nextId, lastId + 1)
  if (firstId === 1) return undefined
  const indexes = stored.indexes.map((definition, rank) => ({
    ...definition,
    id: firstId + rank,
    build: { processedBytes: 0, totalBytes: 0 },
    // A build that was under way may still fail, as it would have.
    isRepaired: !definition.build || definition.isRepaired,
  }))
  return { nextId: firstId + indexes.length, indexes, dropped: [[1, firstId]], failures: [] }
}

/** Finishes the builds, and resolves to the duplicates that unique indexes are left with. */
export async function reindex({ indexBuilder, contents }: WriterEngine): Promise<Duplicates[]> {
  await indexBuilder.running
  if (indexBuilder.failure) throw indexBuilder.failure
  const view = contents.freeze()
  try {
    const unique = contents.catalogs.current.indexes.filter(({ definition }) => definition.unique)
    return unique.flatMap((index) => duplicatesIn(view, index))
  } finally {
    view.release()
  }
}

function duplicatesIn(view: View, index: SecondaryIndex): Duplicates[] {
  const { prefix, name } = index.definition
  const sub = prefix.split('!').filter((part) => part !== '')
  const keys = new Keyspace('utf8')
  const found: Duplicates[] = []
  let group: { claim?: string; keys: Duplicates['keys'] } = { keys: [] }
  const cursor = index.cursor(view, index.rangeOf())
  while (cursor.next(Infinity) === Advance.Found) {
    const claim = index.claimOf(positionOf(cursor))
    if (claim === undefined || claim !== group.claim) group = { claim, keys: [] }
    const key = keys.decode(cursor.block.bytes, index.prefix.length, cursor.size - index.prefix.length)
    if (group.keys.push(key as Duplicates['keys'][number]) === 2)
      found.push({ sub, index: name, keys: group.keys })
  }
  return found
}
