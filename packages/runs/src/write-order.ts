/**
 * After its deadlines, a `keys` file lists the writes that have a time, in version order. So the write at some version or
 * time is found by halving. An item is a `place` of 32 bits: the entry's leaf, above 12 bits of its rank in that leaf.
 */
import { Block } from '@firkin/base'
import type { IndexEntry } from './entry.js'
import { PAYLOAD_BYTES, type Sectors, type SectorWriter } from './sectors.js'
import { HIGH, LOW } from './word-order.js'

const ITEM_BYTES = 4
const ITEMS_A_SECTOR = Math.floor(PAYLOAD_BYTES / ITEM_BYTES)
export const PLACES_A_LEAF = 2 ** 12
/** What is sorted is 64 bits: a write's distance from the first version, above the number of its item. */
const MAX_ITEMS = 2 ** 22
const LOW_VERSIONS = 2 ** 32 / MAX_ITEMS

enum Field {
  Version,
  Time,
  Place,
  Count,
}

export interface StoredWriteOrder {
  start: number
  count: number
  /** The latest time from which the clock went back between two of the writes, or 0. From then on, times are in order. */
  turnedBackFrom: number
  /** The place of the newest write without a time, which is where a history may have been turned on. */
  untimed?: number
}

export class WriteOrderWriter {
  private items = new Float64Array(0)
  private count = 0
  private firstVersion = Infinity
  private lastVersion = 0
  private untimedVersion = 0
  private untimed: number | undefined = undefined
  private lastPlace = 0

  /** Takes the writes in the order of the file. */
  add({ version, timestamp }: IndexEntry, place: number): void {
    this.lastPlace = place
    if (timestamp === 0) {
      if (version > this.untimedVersion) this.untimed = place
      this.untimedVersion = Math.max(this.untimedVersion, version)
      return
    }
    const at = this.count++ * Field.Count
    if (at === this.items.length) {
      const larger = new Float64Array(Math.max(2 * at, 64 * Field.Count))
      larger.set(this.items)
      this.items = larger
    }
    this.items[at + Field.Version] = version
    this.items[at + Field.Time] = timestamp
    this.items[at + Field.Place] = place
    this.firstVersion = Math.min(this.firstVersion, version)
    this.lastVersion = Math.max(this.lastVersion, version)
  }

  /** Writes nothing if the numbers outgrow their bits. Such a segment must be walked. */
  write(out: SectorWriter): StoredWriteOrder | undefined {
    const { items, count, firstVersion, untimed } = this
    if (count > MAX_ITEMS || this.lastPlace >= 2 ** 32) return undefined
    if (this.lastVersion - firstVersion >= LOW_VERSIONS * 2 ** 32) return undefined
    const words = new Uint32Array(2 * count)
    for (let item = 0; item < count; item++) {
      const distance = items[item * Field.Count + Field.Version] - firstVersion
      words[2 * item + LOW] = (distance % LOW_VERSIONS) * MAX_ITEMS + item
      words[2 * item + HIGH] = distance / LOW_VERSIONS
    }
    new BigUint64Array(words.buffer).sort()

    const stored = { start: out.count, count, turnedBackFrom: 0, untimed }
    const sector = Block.allocate(PAYLOAD_BYTES)
    for (let rank = 0, latest = 0; rank < count; rank++) {
      const at = (words[2 * rank + LOW] % MAX_ITEMS) * Field.Count
      if (items[at + Field.Time] < latest) stored.turnedBackFrom = latest
      else latest = items[at + Field.Time]
      const filled = (rank % ITEMS_A_SECTOR) + 1
      sector.view.setUint32((filled - 1) * ITEM_BYTES, items[at + Field.Place], true)
      if (filled === ITEMS_A_SECTOR || rank === count - 1) out.add(sector, filled * ITEM_BYTES)
    }
    return stored
  }
}

/** The place of the write that has this rank in version order. */
export function placeOf(source: Sectors, { start }: StoredWriteOrder, rank: number): number {
  source.load(start + Math.floor(rank / ITEMS_A_SECTOR))
  return source.block.view.getUint32(source.start + (rank % ITEMS_A_SECTOR) * ITEM_BYTES, true)
}
