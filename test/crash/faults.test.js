import { test } from 'vitest'
import { sweepFaults } from '../simulation/sweeps.js'
import { effort } from '../support/effort.js'
import { SEED } from '../support/seed.js'

test(`whichever file operation fails, nothing that resolved is lost and nothing refused is kept (seed ${SEED})`, async () => {
  const options = { steps: 25, stride: effort(149, 5) }
  let runs = 0
  for (let seed = SEED; runs < effort(5, 200); seed++) runs += await sweepFaults(seed, options)
})
