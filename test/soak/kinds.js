import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { killAt, runCrowd } from '../simulation/crowd.js'
import { runIndexedAlone, runIndexedShared } from '../simulation/indexed-histories.js'
import { compareOwnerAndGuest } from '../simulation/owner-and-guest.js'
import { damageSharedIndex } from '../simulation/shared-damage.js'
import { labelled, runModel, sweepFaults, sweepPowerCuts } from '../simulation/sweeps.js'

async function kill(seed) {
  const { killRound } = await import('../processes/kill-round.js')
  const directory = mkdtempSync(join(tmpdir(), 'firkin-soak-'))
  await labelled(`Kill with seed ${seed}, in ${directory}`, () => killRound(seed, directory))
  rmSync(directory, { recursive: true })
}

const SHARED_KILLS = 20

async function killShared(seed) {
  const { killSharers } = await import('../processes/shared-kills.js')
  const directory = mkdtempSync(join(tmpdir(), 'firkin-soak-'))
  await labelled(`Shared kills with seed ${seed}, in ${directory}`, () =>
    killSharers(seed, directory, SHARED_KILLS),
  )
  rmSync(directory, { recursive: true })
  return SHARED_KILLS
}

async function crowd(seed) {
  await runCrowd(seed, 12, { hasFaults: seed % 2 === 0 })
  await compareOwnerAndGuest(seed)
  await damageSharedIndex(seed)
  await killAt(seed, seed % 151, seed % 31)
}

/** What the soak does with a seed. Each resolves to how many it did, if that is not one. */
export const KINDS = {
  states: (seed) =>
    sweepPowerCuts(seed, { steps: 20 + (seed % 60), platform: seed % 10 === 0 ? 'win32' : 'linux' }),
  faults: (seed) => sweepFaults(seed, { steps: 60, stride: 7 }),
  models: (seed) =>
    runModel(seed, 400, {
      crashes: true,
      expiry: seed % 4 > 0,
      history: seed % 3 > 0,
      evictions: seed % 6 === 0,
      readers: true,
    }),
  indexes: (seed) => (seed % 2 === 0 ? runIndexedAlone : runIndexedShared)(seed >> 1, 120),
  kills: (seed) => kill(seed),
  crowds: crowd,
  takeovers: killShared,
}
