/** A store under `maxBytes` beside lru-cache, on one Zipfian trace. */
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type * as lru from 'lru-cache'
import { firkin, requireFromRoot } from '../built-package.js'
import { Random, Zipfian } from '../data/random.js'
import { KEY_BYTES, keyOf, RECORD_OVERHEAD_BYTES, VALUE_BYTES } from '../data/records.js'
import type { Section } from '../report/results.js'

const MiB = 1024 * 1024
/** The cap shrinks with the keys, so that a small run still evicts. */
const KEYS_A_MIB = 62_500
const RECORD_BYTES = RECORD_OVERHEAD_BYTES + KEY_BYTES + VALUE_BYTES
const REQUESTS_A_KEY = 4
const CLIENTS = 64
const LOOK_MS = 5

/** Each request is a get, and on a miss a put. Every other option has its default. */
export async function measureCache(directory: string, wantedKeys: number): Promise<Section> {
  const keys = Math.max(wantedKeys, KEYS_A_MIB)
  const maxBytes = MiB * Math.floor(keys / KEYS_A_MIB)
  const random = new Random(1)
  const zipfian = new Zipfian(keys)
  const names = Array.from({ length: keys }, (_, id) => keyOf(id))
  const trace = Int32Array.from({ length: REQUESTS_A_KEY * keys }, () => zipfian.rank(random))
  const value = Buffer.alloc(VALUE_BYTES, 1)
  const db = await firkin().open<Buffer>(directory, { sync: false, maxBytes })

  const peak = { liveBytes: 0, fileBytes: 0 }
  const sizeOf = (name: string): number =>
    statSync(join(directory, name), { throwIfNoEntry: false })?.size ?? 0
  const look = (): void => {
    peak.liveBytes = Math.max(peak.liveBytes, db.stats().liveBytes)
    peak.fileBytes = Math.max(
      peak.fileBytes,
      readdirSync(directory).reduce((sum, name) => sum + sizeOf(name), 0),
    )
  }
  let next = 0
  let hits = 0
  const client = async (): Promise<void> => {
    while (next < trace.length) {
      const key = names[trace[next++]]
      if (db.get(key)) hits++
      else await db.put(key, value)
    }
  }
  const timer = setInterval(look, LOOK_MS)
  const began = performance.now()
  await Promise.all(Array.from({ length: CLIENTS }, client))
  const perSecond = (1000 * trace.length) / (performance.now() - began)
  clearInterval(timer)
  look()
  const { evictions } = db.stats()
  await db.close()

  const { LRUCache } = requireFromRoot('lru-cache') as typeof lru
  const exact = new LRUCache<number, true>({ maxSize: maxBytes, sizeCalculation: () => RECORD_BYTES })
  const exactHits = trace.filter((id) => exact.get(id) ?? !exact.set(id, true)).length
  const percent = (count: number): number => (100 * count) / trace.length
  return {
    id: 'cache',
    title: `A cache of ${maxBytes / MiB} MiB, Zipfian over ${keys.toLocaleString('en')} keys`,
    figures: [
      { label: 'Requests', value: perSecond, unit: 'a second' },
      { label: 'Evictions', value: evictions, unit: 'keys' },
      {
        label: "Hit rate, against lru-cache's less three points",
        value: percent(hits),
        unit: '%',
        atLeast: percent(exactHits) - 3,
      },
      { label: "lru-cache's hit rate", value: percent(exactHits), unit: '%' },
      { label: 'Live bytes over the cap, peak', value: peak.liveBytes / maxBytes, unit: '×', atMost: 1.1 },
      { label: 'All files over the cap, peak', value: peak.fileBytes / maxBytes, unit: '×', atMost: 3 },
    ],
  }
}
