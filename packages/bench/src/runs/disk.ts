/** The disk that a closed store takes for a set of documents. */
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { DOCUMENT_SETS, loadDocuments } from '../data/documents.js'
import type { Flags } from '../flags.js'
import { runJob } from '../processes/child.js'
import type { DiskResult } from '../report/results.js'
import { showProgress } from '../report/text.js'
import type { StoreName } from '../stores/driver.js'

/** Each document is stored once, since repeats would flatter a store that compresses. */
export async function measureDisk(stores: StoreName[], flags: Flags, scratch: string): Promise<DiskResult[]> {
  const results: DiskResult[] = []
  for (const set of DOCUMENT_SETS) {
    showProgress(`Documents, disk: ${set}`)
    const keys = Math.min(flags.documentKeys, loadDocuments(set).length)
    const sizes = stores.map(async (store) => {
      const directory = join(scratch, set, store)
      await runJob([], 'loadAtOnce', { store, content: set, stage: 'fresh-load', directory, keys })
      return [store, bytesIn(directory)] as const
    })
    results.push({ set, documents: keys, bytes: Object.fromEntries(await Promise.all(sizes)) })
  }
  return results
}

/** Every file counts, but not its holes: with a writable map, lmdb's file is as long as the map. */
export function bytesIn(directory: string): number {
  const files = readdirSync(directory).map((name) => statSync(join(directory, name)))
  return files.reduce((sum, { size, blocks }) => sum + Math.min(size, 512 * blocks), 0)
}
