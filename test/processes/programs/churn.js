import { open } from '../../../dist/index.mjs'
import { input, report } from './parent.js'

const KEYS = 5000
const MiB = 1024 * 1024
const db = await open(input.directory, { partitionSize: MiB, cacheSize: MiB, indexMemory: MiB })
const samples = []

async function churn(round) {
  const snapshot = db.snapshot()
  let written
  for (let index = 0; index < KEYS; index++) {
    const key = `key:${index}`
    if ((index + round) % 8 === 0) written = db.delete(key)
    else written = db.put(key, { round }, index % 8 === 0 ? { ttl: 60_000 } : undefined)
    db.get(`key:${(index * 7919) % KEYS}`)
  }
  await written
  Array.from(snapshot.entries({ gte: `key:${round}`, limit: 20 }))
  snapshot.close()
}

for (let round = 1; round <= input.rounds; round++) {
  await churn(round)
  if (round % 10 !== 0) continue
  await db.merge()
  // The second collection waits for the buffers that the first one found dead to be freed.
  globalThis.gc()
  globalThis.gc()
  samples.push(process.memoryUsage())
}
await db.close()
report('done', { samples })
