import { test } from 'vitest'
import { sweepFaults } from '../simulation/sweeps.js'
import { SEED } from '../support/seed.js'

test(`whichever file operation fails, nothing that resolved is lost and nothing refused is kept (seed ${SEED})`, async () => {
  let runs = 0
  for (let seed = SEED; runs < 200; seed++) runs += await sweepFaults(seed, { steps: 25 })
})
