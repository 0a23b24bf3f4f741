import { test } from 'vitest'
import { sweepPowerCuts } from '../simulation/sweeps.js'
import { effort } from '../support/effort.js'
import { SEED } from '../support/seed.js'

async function sweepUntil(wanted, options) {
  let states = 0
  for (let seed = SEED; states < wanted; seed++) states += await sweepPowerCuts(seed, options)
  console.log(`${states} crash states from seed ${SEED}`)
}

test('a crash at any file operation, or in the recovery from one, leaves a prefix with all that was promised', async () => {
  await sweepUntil(effort(20, 2000), { steps: effort(12, 25), share: effort(0.1, 0.4) })
})

test('the same holds on Windows, where a directory cannot be synced @long', async () => {
  await sweepUntil(200, { steps: 15, share: 1, platform: 'win32' })
})
