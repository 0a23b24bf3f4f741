import { EntryKind, IndexEntry, KeyBuffer, type KeySpan, NodeReader, Space } from '@firkin/runs'
import type { Layers } from './layers.js'

/** Reading a leaf costs more than reading a few of its entries. More would make a sample of neighbours. */
const ENTRIES_A_LEAF = 4

/** Draws entries at random from all layers alike, so some are ones that a newer entry has replaced. */
export class Sampler {
  private readonly leaf = new NodeReader()
  private readonly key = new KeyBuffer()
  private readonly entry = new IndexEntry()
  private state: number

  constructor(seed: number) {
    this.state = seed || 1
  }

  /** Draws about `count` entries, and calls `visit` with those that are puts of the users' keys. */
  draw({ tables, segments }: Layers, count: number, visit: (key: KeySpan, entry: IndexEntry) => void): void {
    const { leaf, key, entry } = this
    let total = 0
    for (const { length } of tables) total += length
    for (const { stored } of segments) total += stored.entries
    const offer = (span: KeySpan): void => {
      if (entry.kind === EntryKind.Put && span.keyBlock.bytes[span.keyStart] === (Space.Keys as number))
        visit(span, entry)
    }
    for (const { rows, length } of tables) {
      for (let left = this.round((count * length) / total); left > 0; left--) {
        const row = Math.floor(this.fraction() * length)
        if (rows.isUndone(row)) continue
        rows.read(row, entry)
        offer(rows.keyOf(row))
      }
    }
    for (const segment of segments) {
      const { entries, leavesEnd } = segment.stored
      for (let left = this.round((count * entries) / total / ENTRIES_A_LEAF); left > 0; left--) {
        leaf.load(segment.keys, segment.leafAt(1 + this.fraction() * (leavesEnd - 1)), true)
        for (let drawn = 0; drawn < ENTRIES_A_LEAF; drawn++) {
          const index = Math.floor(this.fraction() * leaf.count)
          leaf.readEntry(index, entry)
          leaf.readKey(index, key)
          offer(key)
        }
      }
    }
  }

  /** Rounds up or down by chance, so that a small layer gets its share in the long run. */
  private round(share: number): number {
    return Math.floor(share + this.fraction())
  }

  /** Marsaglia's xorshift. It is seeded, so that a simulated history can be repeated. */
  private fraction(): number {
    let { state } = this
    state ^= state << 13
    state ^= state >>> 17
    this.state = state ^= state << 5
    return (state >>> 0) / 2 ** 32
  }
}
