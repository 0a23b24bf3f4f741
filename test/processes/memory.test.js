import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { INDEX_FILE } from '../support/index-files.js'
import { directoryOf, keyOf, MiB, openStore, times } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { run } from './start.js'

test('memory levels off over a million operations on a fixed set of keys @long', async () => {
  const { samples } = await run(
    'churn',
    { directory: scratchDirectory(), rounds: 100 },
    { nodeFlags: ['--expose-gc'] },
  )
  // A leak raises even the lowest of the late samples. Between these two groups lie 350,000 writes or more.
  const growth = (kind) =>
    Math.min(...samples.slice(-2).map((sample) => sample[kind])) -
    Math.max(...samples.slice(0, 2).map((sample) => sample[kind]))
  expect(growth('heapUsed')).toBeLessThan(2 * MiB)
  expect(growth('arrayBuffers')).toBeLessThan(2 * MiB)
  expect(growth('rss')).toBeLessThan(64 * MiB)
})

test('a log of 256 MiB with little live data opens without its index under a heap of 16 MiB @long', async () => {
  const db = await openStore({ merge: { auto: false } })
  const keys = times(1000, keyOf)
  const value = Buffer.alloc(500)
  for (let round = 0; round < 500; round++) await db.batch(keys.map((key) => ({ type: 'put', key, value })))
  await Promise.all(keys.map((key) => db.put(key, key)))
  const { diskBytes, version } = db.stats()
  expect(diskBytes).toBeGreaterThan(256 * MiB)
  await db.close()
  const directory = directoryOf(db)
  for (const name of readdirSync(directory)) if (INDEX_FILE.test(name)) rmSync(join(directory, name))

  const opened = await run('open-and-measure', { directory }, { nodeFlags: ['--max-old-space-size=16'] })
  expect(opened).toMatchObject({ values: keys, recovery: { rebuiltIndex: true, replayedRecords: version } })
  expect(opened.peakBytes).toBeLessThan(diskBytes)
})
