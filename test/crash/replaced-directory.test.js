import { describe, test } from 'vitest'
import { Machine } from '../simulation/machine.js'
import { Scenario } from '../simulation/scenario.js'
import { SWAP_KINDS, swapDirectory } from '../simulation/swaps.js'
import { labelled } from '../simulation/sweeps.js'
import { SEED } from '../support/seed.js'

// Only Linux has a path through a descriptor.
describe.each(['linux', 'darwin'])(`on %s (seed ${SEED})`, (platform) => {
  test.each(SWAP_KINDS)(
    '%s: a store goes on with its own files or fails, and harms no other @long',
    async (kind) => {
      for (const seed of [SEED, SEED + 1]) {
        await labelled(`Seed ${seed}`, async () => {
          const scenario = new Scenario(seed, {}, new Machine(seed, { platform }))
          await scenario.run(15)
          await swapDirectory(scenario, kind)
          await scenario.close()
        })
      }
    },
  )
})
