import { type HashSecret, Key } from '@firkin/record'
import { CursorMerge, IndexEntry, KeyBuffer, RunCursor, Space } from '@firkin/runs'
import { sum } from '../runtime/index.js'
import { type KeyCache, Known, knownOf } from './key-cache.js'
import type { Layers } from './layers.js'

/** Loading this many keys costs about as much as looking one up in the runs. */
const KEYS_A_MISS = 16
const KEYS_A_STEP = 512
/** About how much more a key takes in the cache than in a run. */
const EXTRA_KEY_BYTES = 32

/**
 * Fills the cache of keys from the runs, if they all fit. Each lookup that misses the cache pays for a few keys. So a busy
 * store is soon read from memory alone, and one that is opened for a few calls reads next to nothing.
 */
export class CacheLoader {
  private misses = 0
  private hasFailed = false
  /** The least key that is still to be loaded. */
  private readonly from = KeyBuffer.inSpace(Space.Keys)
  private readonly key: Key
  private readonly entry = new IndexEntry()

  constructor(secret: HashSecret) {
    this.key = new Key(secret)
  }

  /**
   * Counts a miss, and now and then loads some keys. Returns whether it did: the caller must then `find` its key
   * again before a `set`.
   */
  noteMiss(cache: KeyCache, layers: Layers, keys: number): boolean {
    if (cache.isLoaded || !cache.seesEveryWrite) return false
    if (this.hasFailed || ++this.misses % (KEYS_A_STEP / KEYS_A_MISS) !== 0) return false
    const keyBytes =
      sum(layers.segments, ({ diskBytes }) => diskBytes) / sum(layers.runs, (run) => run.entries)
    if (keys * (keyBytes + EXTRA_KEY_BYTES) > cache.capacityBytes) return false
    try {
      cache.isLoaded = this.step(cache, layers)
    } catch {
      // The caller's own key may well be readable. Damage has been reported by the file that has it.
      this.hasFailed = true
    }
    return true
  }

  /**
   * Loads a few keys, and returns whether they were the last. Keys that are written meanwhile reach the cache by
   * themselves.
   */
  private step(cache: KeyCache, layers: Layers): boolean {
    const { from, key, entry } = this
    const merge = new CursorMerge(
      layers.runs.map((run) => new RunCursor(run, false)),
      false,
    )
    merge.seek(from)
    for (let left = KEYS_A_STEP, head; (head = merge.head); merge.stepPast(from)) {
      from.assign(head)
      if (from.space !== Space.Keys) break
      if (left-- === 0) return false
      key.loadFrom(from.keyBlock, from.keyStart + 1, from.keySize - 1)
      if (cache.find(key, entry) !== Known.Nothing) continue
      if (!layers.findInTables(from, key.hash, entry, Infinity)) head.read(entry)
      cache.set(key, knownOf(entry), entry, false)
    }
    return true
  }
}
