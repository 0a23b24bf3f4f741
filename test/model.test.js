import { describe, test } from 'vitest'
import { runModel } from './simulation/sweeps.js'
import { KINDS } from './soak/kinds.js'
import { effort } from './support/effort.js'
import { SEED } from './support/seed.js'

const seeds = (count) => Array.from({ length: count }, (_, index) => SEED + index)

// Every step is checked against a Map of what should be there. A failure names its seed.
describe(`with tiny partitions, and with and without the index files (seed ${SEED})`, () => {
  test('a store is a Map through puts, deletes, batches, merges, reopens and crashes', async () => {
    for (const seed of seeds(effort(2, 10))) await runModel(seed, 200, { crashes: true })
  })

  test('expiry, history, frozen views, feeds, readers and backups hold under a clock that stands still and jumps back', async () => {
    for (const seed of seeds(effort(4, 20)))
      await runModel(seed, 200, { crashes: true, expiry: true, history: true, readers: true })
  })

  test('a cache is a Map that also loses the keys that it evicts', async () => {
    for (const seed of seeds(effort(1, 6)))
      await runModel(seed, 150, { crashes: true, expiry: true, evictions: true, readers: true })
  })
})

test.each([
  ['a short life merges at its close though tombstones make up much of the disk', 476215677],
  ['a reader whose index is overwritten as it loads takes up the other store', 34383440],
  ['a power cut may end even a small clear early', 34384891],
  ['a key that a snapshot kept is not taken never to have existed once the clock goes back', 34385817],
])('%s (seed %i)', async (_, seed) => {
  await KINDS.models(seed)
})
