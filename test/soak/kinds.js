import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { cutPower, killAt, runCrowd } from '../simulation/crowd.js'
import { cutPowerIndexed, runIndexedAlone, runIndexedShared } from '../simulation/indexed-histories.js'
import { compareOwnerAndGuest } from '../simulation/owner-and-guest.js'
import { damageSharedIndex } from '../simulation/shared-damage.js'
import { labelled, runModel, sweepFaults, sweepPowerCuts } from '../simulation/sweeps.js'
import { Random } from '../support/seed.js'

async function kill(seed) {
  const { killRound } = await import('../processes/kill-round.js')
  const directory = mkdtempSync(join(tmpdir(), 'firkin-soak-'))
  await labelled(`Kill with seed ${seed}, in ${directory}`, () => killRound(seed, directory))
  rmSync(directory, { recursive: true })
}

async function killShared(seed, kills) {
  const { killSharers } = await import('../processes/shared-kills.js')
  const directory = mkdtempSync(join(tmpdir(), 'firkin-soak-'))
  await labelled(`Shared kills with seed ${seed}, in ${directory}`, () => killSharers(seed, directory, kills))
  rmSync(directory, { recursive: true })
  return kills
}

async function crowd(seed) {
  await runCrowd(seed, 12, { hasFaults: seed % 2 === 0 })
  await compareOwnerAndGuest(seed)
  await damageSharedIndex(seed)
  await killAt(seed, seed % 151, seed % 31)
}

/** The drivers take their settings from a seed's remainders, so what is drawn here must not follow from those. */
const randomOf = (seed) => new Random(Math.imul(seed, 0x632be5ab))

function powerCuts(seed) {
  const random = randomOf(seed)
  const driver = random.fraction()
  if (driver < 0.1) return cutPowerIndexed(seed, 20, 0.5)
  if (driver < 0.2) return cutPower(seed, 3)
  return sweepPowerCuts(seed, {
    steps: 10 + random.below(25),
    platform: random.chance(0.1) ? 'win32' : 'linux',
    extras: { killShare: 0.08, readers: random.chance(0.25), increments: 2, replicas: random.chance(0.2) },
  })
}

function history(seed) {
  const random = randomOf(seed)
  const driver = random.fraction()
  if (driver < 0.06) return runIndexedAlone(seed, 30)
  if (driver < 0.1) return runIndexedShared(seed, 30)
  if (driver < 0.13) return runCrowd(seed, 3)
  // Short lives cost as much as several histories.
  return life(seed, 20 + random.below(60), { replicas: random.chance(0.25), shortLives: random.chance(0.04) })
}

function life(seed, steps, extras) {
  return runModel(seed, steps, {
    crashes: true,
    expiry: seed % 4 > 0,
    history: seed % 3 > 0,
    evictions: seed % 6 === 0,
    readers: true,
    ...extras,
  })
}

/** What the soak does with a seed. Each resolves to how many it did, if that is not one. */
export const KINDS = {
  states: powerCuts,
  faults: (seed) => sweepFaults(seed, { steps: 60, stride: 7 }),
  models: history,
  lives: (seed) => life(seed, 400),
  indexes: (seed) => (seed % 2 === 0 ? runIndexedAlone : runIndexedShared)(seed >> 1, 120),
  kills: (seed) => (randomOf(seed).chance(0.03) ? killShared(seed, 4) : kill(seed)),
  crowds: crowd,
  takeovers: (seed) => killShared(seed, 20),
}
