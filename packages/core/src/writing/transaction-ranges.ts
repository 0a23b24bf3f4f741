/** How a transaction reads ranges: the store's, with writes that are not in it yet laid over them. */
import { countBefore } from '@firkin/base'
import type { RecordView } from '@firkin/record'
import { Advance, type KeyRange, narrowed, type View } from '../directory/index.js'
import {
  type Catalog,
  type CatalogReader,
  countIn,
  type Order,
  positionOf,
  textOf,
} from '../indexes/index.js'
import type { Records } from '../partitions/index.js'
import type { ValueCodec } from '../values/index.js'

/** Beyond this many new items, sorting them all costs less than inserting each. */
const MAX_INSERTS = 64

/**
 * A value that a range has reached. Its position is what an `Order` sorts it by: its key, or its entry in a secondary
 * index. Keys and positions are their bytes as Latin-1.
 */
export interface Hit {
  position: string
  key: string
  /** Valid only until the range moves on. */
  value: () => unknown
}

/** The ranges of some state of the store. They ignore `limit`. */
export interface Ranges {
  readonly catalog: Catalog
  /** Shows the range as it is at the call, whatever is written during the walk. */
  walk(order: Order, range: KeyRange): Iterator<Hit, void>
  count(order: Order, range: KeyRange): number
  /** Where a key's value is listed, if it has one. */
  positionsOf(order: Order, key: string): readonly string[]
}

/** A part of an order that a transaction has read. */
export interface ReadRange {
  order: Order
  range: KeyRange
}

interface Store {
  catalogs: CatalogReader
  sweeper: { sweepOverdue(lagMs: number): void }
  lookup: { versionOf(key: Buffer): number; value(key: Buffer): unknown }
  ranges: { records: Records; values: ValueCodec }
  freeze(): View
}

/**
 * Is told what a transaction reads, so that conflicts can be found. A range is given when it is begun, and grows as it
 * is walked.
 */
interface Witness {
  range(read: ReadRange): void
  /** The value of this key has been read through an index, where a write may change it and leave its entry. */
  value(key: Buffer): void
}

/** The ranges of the store itself. */
export class StoreRanges implements Ranges {
  private readonly views: View[] = []

  constructor(
    private readonly store: Store,
    private readonly witness?: Witness,
  ) {}

  get catalog(): Catalog {
    return this.store.catalogs.current
  }

  *walk(order: Order, range: KeyRange): Generator<Hit, void> {
    const { witness } = this
    const { records, values } = this.store.ranges
    const cursor = order.cursor(this.views.at(-1) ?? this.freeze(), range)
    const value = (): unknown => {
      if (cursor.position) witness?.value(cursor.block.copy(0, cursor.size))
      return values.decode(records.read(cursor.entry, cursor))
    }
    const read = { order, range }
    witness?.range(read)
    while (cursor.next(Infinity) === Advance.Found) {
      const position = positionOf(cursor)
      if (witness) read.range = through(range, position)
      yield { position, key: cursor.position ? textOf(cursor.block, 0, cursor.size) : position, value }
      read.range = range
    }
  }

  /** A transaction may decide on a count, so it has no key that has expired, however lately. */
  count(order: Order, range: KeyRange): number {
    this.witness?.range({ order, range })
    this.store.sweeper.sweepOverdue(0)
    return countIn(this.freeze(), order, { ...range, limit: Infinity })
  }

  positionsOf(order: Order, text: string): readonly string[] {
    const { lookup } = this.store
    const key = Buffer.from(text, 'latin1')
    return lookup.versionOf(key) === 0 ? [] : order.positionsOf(text, () => lookup.value(key))
  }

  /** For the end of each transaction. */
  release(): void {
    while (this.views.length > 0) this.views.pop()!.release()
  }

  private freeze(): View {
    return this.views[this.views.push(this.store.freeze()) - 1]
  }
}

/** The part of a range that is walked up to a position, including that position. */
function through(range: KeyRange, position: string): KeyRange {
  return range.reverse
    ? narrowed(range, Buffer.from(position, 'latin1'), undefined)
    : narrowed(range, undefined, Buffer.from(`${position}\0`, 'latin1'))
}

/** Puts and tombstones in the order of their calls. More may be added. */
export interface Staged {
  readonly values: ValueCodec
  count(): number
  /** The view is reused. */
  recordAt(rank: number): RecordView
  hasValue(record: RecordView): boolean
}

/**
 * One effect of the staged write number `rank`: it has put a value at a position, with weight 1, or taken one away,
 * with -1.
 */
interface Item {
  position: string
  key: string
  rank: number
  weight: number
}

/** What the staged writes do to one order. */
interface Listing {
  /** By position, and then in the order in which they came about. */
  items: Item[]
  /** Where each key that has been written is listed now. */
  positions: Map<string, readonly string[]>
  writesSeen: number
}

/** Other ranges, as they would be after some writes. */
export class StagedRanges implements Ranges {
  private readonly listings = new Map<Order, Listing>()

  constructor(
    private readonly below: Ranges,
    private readonly staged: Staged,
  ) {}

  get catalog(): Catalog {
    return this.below.catalog
  }

  walk(order: Order, range: KeyRange): Iterator<Hit, void> {
    const listing = this.listingOf(order)
    const below = this.below.walk(order, range)
    return listing.writesSeen === 0 ? below : this.merge(below, listing.items, listing.writesSeen, range)
  }

  count(order: Order, range: KeyRange): number {
    const { items } = this.listingOf(order)
    const [lower, upper] = textBoundsOf(range)
    let count = this.below.count(order, range)
    for (let at = rankOf(items, lower), end = rankOf(items, upper); at < end; at++) count += items[at].weight
    return count
  }

  positionsOf(order: Order, key: string): readonly string[] {
    return this.listingOf(order).positions.get(key) ?? this.below.positionsOf(order, key)
  }

  /** Shows only the first `writesSeen` writes. Later ones add to `items` meanwhile, so each step finds its place anew. */
  private *merge(
    below: Iterator<Hit, void>,
    items: Item[],
    writesSeen: number,
    range: KeyRange,
  ): Generator<Hit, void> {
    const { reverse } = range
    const { staged } = this
    let [lower, upper] = textBoundsOf(range)
    for (let hit = below.next().value; ;) {
      const [first, end] = [rankOf(items, lower), rankOf(items, upper)]
      let at = reverse ? end - 1 : first
      while (at >= first && at < end && items[at].rank >= writesSeen) at += reverse ? -1 : 1
      const position = at >= first && at < end ? items[at].position : undefined
      for (; hit && hit.position !== position; hit = below.next().value) {
        if (position !== undefined && hit.position < position === reverse) break
        yield hit
      }
      if (position === undefined) return
      at = rankOf(items, `${position}\0`) - 1
      while (items[at].rank >= writesSeen) at--
      const { key, rank, weight } = items[at]
      if (weight > 0) yield { position, key, value: () => staged.values.decode(staged.recordAt(rank)) }
      if (hit && hit.position === position) hit = below.next().value
      if (reverse) upper = position
      else lower = `${position}\0`
    }
  }

  private listingOf(order: Order): Listing {
    const { staged, listings } = this
    const listing: Listing = listings.get(order) ?? { items: [], positions: new Map(), writesSeen: 0 }
    const { items, positions } = listing
    const fresh: Item[] = []
    listings.set(order, listing)
    try {
      for (; listing.writesSeen < staged.count(); listing.writesSeen++) {
        const rank = listing.writesSeen
        const record = staged.recordAt(rank)
        const key = textOf(record.block, record.keyStart, record.keySize)
        const after = staged.hasValue(record)
          ? order.positionsOf(key, () => staged.values.decode(record))
          : []
        for (const position of positions.get(key) ?? this.below.positionsOf(order, key))
          fresh.push({ position, key, rank, weight: -1 })
        for (const position of after) fresh.push({ position, key, rank, weight: 1 })
        positions.set(key, after)
      }
    } finally {
      insertAll(items, fresh)
    }
    return listing
  }
}

/** Keeps the order of items with the same position. */
function insertAll(items: Item[], fresh: Item[]): void {
  for (const item of fresh) {
    if (fresh.length > MAX_INSERTS) items.push(item)
    else items.splice(rankOf(items, `${item.position}\0`), 0, item)
  }
  if (fresh.length > MAX_INSERTS)
    items.sort((a, b) => (a.position < b.position ? -1 : +(a.position > b.position)))
}

/** No Latin-1 text sorts after the upper bound of a range that has none. */
function textBoundsOf({ lower, upper }: KeyRange): [string, string] {
  return [lower?.toString('latin1') ?? '', upper?.toString('latin1') ?? '\u0100']
}

/** How many items lie before a position. */
function rankOf(items: Item[], position: string): number {
  return countBefore(items.length, (rank) => items[rank].position < position)
}
