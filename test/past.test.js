import { expect, test } from 'vitest'
import { tally } from './simulation/past.js'
import { runModel } from './simulation/sweeps.js'
import { SEED } from './support/seed.js'

test(`the store at any version or time is as the model had it, or is refused, across merges, reopens and crashes (seed ${SEED}) @long`, async () => {
  const features = { crashes: true, expiry: true, history: true, readers: true, pasts: 25 }
  // A history may be without a past for much of its life, so this goes on until it has seen enough of each outcome.
  const isEnough = () => tally.snapshots >= 400 && tally.backups >= 20 && tally.refused > 0
  for (let run = 0; run < 40 && !isEnough(); run++) await runModel(SEED + run, 150, features)
  expect(isEnough(), JSON.stringify(tally)).toBe(true)
})
