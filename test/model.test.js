import { describe, test } from 'vitest'
import { runModel } from './simulation/sweeps.js'
import { KINDS } from './soak/kinds.js'
import { effort } from './support/effort.js'
import { SEED } from './support/seed.js'

const seeds = (count) => Array.from({ length: count }, (_, index) => SEED + index)

// Every step is checked against a Map of what should be there. A failure names its seed.
describe(`with tiny partitions, and with and without the index files (seed ${SEED})`, () => {
  test('a store is a Map through puts, deletes, batches, merges, reopens and crashes @long', async () => {
    for (const seed of seeds(10)) await runModel(seed, 200, { crashes: true })
  })

  test('expiry, history, frozen views, feeds, readers and backups hold under a clock that stands still and jumps back', async () => {
    for (const seed of seeds(effort(1, 10)))
      await runModel(seed, 200, { crashes: true, expiry: true, history: true, readers: true })
  })

  test('a cache is a Map that also loses the keys that it evicts @long', async () => {
    for (const seed of seeds(6))
      await runModel(seed, 150, { crashes: true, expiry: true, evictions: true, readers: true })
  })
})

// Each of these seeds has found a fault, though what a seed does changes with the engine.
test.each([476215677, 34383440, 34384891, 34385817])(
  'a life as long as those of the soak (seed %i) @long',
  async (seed) => {
    await KINDS.lives(seed)
  },
)
