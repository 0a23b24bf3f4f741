import { test } from 'vitest'
import { effort } from './support/effort.js'
import { Machine } from './simulation/machine.js'
import { Scenario } from './simulation/scenario.js'
import { labelled } from './simulation/sweeps.js'
import { SEED } from './support/seed.js'

/** Its stores are in memory, under the simulated clock. Their backups go to the simulated disk. */
class MemoryMachine extends Machine {
  open(options) {
    return super.open(options, ':memory:')
  }
}

/** A store in memory has one life, and no reader beside it. */
class MemoryScenario extends Scenario {
  async reopen() {}
  async checkReader() {}
}

test(`a store in memory is a Map through expiry, history, eviction, merges and backups (seed ${SEED})`, async () => {
  for (let seed = SEED; seed < SEED + effort(1, 12); seed++) {
    const features = {
      expiry: true,
      readers: true,
      history: seed % 4 < 2,
      evictions: seed % 4 === 2,
      racingClears: seed % 2 === 1,
      compression: seed % 3 === 0,
      encryption: seed % 5 === 0,
    }
    await labelled(`Model in memory with seed ${seed}`, async () => {
      const scenario = new MemoryScenario(seed, features, new MemoryMachine(seed))
      await scenario.run(150)
      await scenario.close()
    })
  }
})
