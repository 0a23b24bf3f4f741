import { type HashSecret, Key } from '@firkin/record'
import { IndexEntry } from '@firkin/runs'
import type { KeyDirectory } from './key-directory.js'
import { ALL_KEYS } from './key-range.js'
import type { Present } from './present.js'
import { Advance } from './range-cursor.js'
import type { Recency } from './recency.js'
import type { View } from './view.js'

const SAMPLE_KEYS = 512
/** Of each sample, the least recently used one in this many is evicted. */
const SAMPLED_A_VICTIM = 8
/** The most entries that it draws for each key that it wants. */
const MAX_DRAWS_A_KEY = 8

export interface Victim {
  key: Buffer
  lastUse: number
  size: number
}

interface Parts {
  directory: KeyDirectory
  present: Present
  recency: Recency
  freeze: () => View
  secret: HashSecret
}

/** Chooses the keys that a cache evicts: the oldest of a random sample. A store as small as a sample goes in exact order. */
export class Victims {
  /** The keys that are to be evicted, with the least recently used last. */
  private chosen: Victim[] = []
  private readonly key: Key
  private readonly entry = new IndexEntry()

  constructor(private readonly parts: Parts) {
    this.key = new Key(parts.secret)
  }

  /**
   * Takes a new sample, if no victim of the last one is left. The keys that were `taken` must have been deleted by now.
   */
  replenish(): void {
    if (this.peek()) return
    const drawn = this.parts.directory.size > SAMPLE_KEYS ? this.draw() : []
    // An index that is nearly all dead entries yields few keys by chance.
    const sample = drawn.length > SAMPLED_A_VICTIM ? drawn : this.firstKeys()
    this.chosen = sample
      .sort((a, b) => b.lastUse - a.lastUse)
      .slice(-1 - Math.floor(sample.length / SAMPLED_A_VICTIM))
  }

  /** The next key to evict. It stays the next until `taken` is called. */
  peek(): Victim | undefined {
    const { chosen } = this
    while (chosen.length > 0 && !this.isUntouched(chosen[chosen.length - 1])) chosen.pop()
    return chosen.at(-1)
  }

  taken(): void {
    this.chosen.pop()
  }

  private isUntouched({ key, lastUse }: Victim): boolean {
    return this.parts.present.has(this.key.load(key), this.entry) && this.lastUse(this.entry) === lastUse
  }

  private draw(): Victim[] {
    const { directory, present } = this.parts
    const { key, entry } = this
    const byVersion = new Map<number, Victim>()
    const draws = SAMPLE_KEYS * Math.min(directory.entries / directory.size, MAX_DRAWS_A_KEY)
    directory.sample(draws, ({ keyBlock, keyStart, keySize }, { version }) => {
      key.loadFrom(keyBlock, keyStart + 1, keySize - 1)
      if (present.has(key, entry) && entry.version === version) byVersion.set(version, this.victimOf(entry))
    })
    return [...byVersion.values()]
  }

  private firstKeys(): Victim[] {
    const view = this.parts.freeze()
    const sample: Victim[] = []
    try {
      for (
        const cursor = view.cursor(ALL_KEYS);
        sample.length < SAMPLE_KEYS && cursor.next(Infinity) === Advance.Found;
      ) {
        this.key.loadFrom(cursor.block, 0, cursor.size)
        sample.push(this.victimOf(cursor.entry))
      }
    } finally {
      view.release()
    }
    return sample
  }

  /** Describes the key that is in `this.key`. */
  private victimOf(entry: IndexEntry): Victim {
    return { key: this.key.block.copy(0, this.key.size), lastUse: this.lastUse(entry), size: entry.size }
  }

  private lastUse({ version }: IndexEntry): number {
    return this.parts.recency.lastUse(this.key.hash, version)
  }
}
