/**
 * The end of a `keys` file lists its deadlines in time order, each with the leaf that has the entry. So expiry visits what
 * is due, and not every key. An item is 64 bits: the time, above 20 bits of sector.
 */
import { Block, countBefore } from '@firkin/base'
import { PAYLOAD_BYTES, type Sectors, type SectorWriter } from './sectors.js'
import { HIGH, LOW } from './word-order.js'

const ITEM_BYTES = 8
const ITEMS_A_SECTOR = Math.floor(PAYLOAD_BYTES / ITEM_BYTES)
const SECTOR_BITS = 20
/** The bits of the time that share the low word with the sector. */
const LOW_TIMES = 2 ** (32 - SECTOR_BITS)
/** A deadline from the year 2527 on is not listed. */
const END_OF_TIME = 2 ** 32 * LOW_TIMES

export class DeadlineWriter {
  private words = new Uint32Array(64)
  private length = 0

  add(expiresAt: number, leaf: number): void {
    if (expiresAt >= END_OF_TIME) return
    if (this.length === this.words.length) {
      const larger = new Uint32Array(2 * this.length)
      larger.set(this.words)
      this.words = larger
    }
    this.words[this.length + LOW] = ((expiresAt % LOW_TIMES) << SECTOR_BITS) | leaf
    this.words[this.length + HIGH] = expiresAt / LOW_TIMES
    this.length += 2
  }

  /** Returns how many items it wrote, and the first one's time. */
  write(out: SectorWriter): { count: number; earliest: number | undefined } {
    const { words, length } = this
    new BigUint64Array(words.buffer, 0, length / 2).sort()
    const sector = Block.allocate(PAYLOAD_BYTES)
    let count = 0
    for (let at = 0; at < length; at += 2) {
      if (at > 0 && words[at] === words[at - 2] && words[at + 1] === words[at - 1]) continue
      const start = (count++ % ITEMS_A_SECTOR) * ITEM_BYTES
      sector.view.setUint32(start, words[at + LOW], true)
      sector.view.setUint32(start + 4, words[at + HIGH], true)
      if (count % ITEMS_A_SECTOR === 0) out.add(sector, start + ITEM_BYTES)
    }
    out.add(sector, (count % ITEMS_A_SECTOR) * ITEM_BYTES)
    return { count, earliest: count > 0 ? timeOf(words[LOW], words[HIGH]) : undefined }
  }
}

export class DeadlineReader {
  /** The time and the leaf of the item that was last read. */
  time = 0
  leaf = 0

  constructor(
    private readonly source: Sectors,
    private readonly firstSector: number,
    private readonly count: number,
  ) {}

  /** Past the last item, the time is `Infinity`. */
  read(item: number): this {
    const { source } = this
    this.time = Infinity
    if (item >= this.count) return this
    source.load(this.firstSector + Math.floor(item / ITEMS_A_SECTOR))
    const start = source.start + (item % ITEMS_A_SECTOR) * ITEM_BYTES
    const low = source.block.view.getUint32(start, true)
    this.time = timeOf(low, source.block.view.getUint32(start + 4, true))
    this.leaf = low & (2 ** SECTOR_BITS - 1)
    return this
  }

  /** How many items are before a time. */
  rankOf(time: number): number {
    return countBefore(this.count, (rank) => this.read(rank).time < time)
  }
}

function timeOf(low: number, high: number): number {
  return high * LOW_TIMES + (low >>> SECTOR_BITS)
}
