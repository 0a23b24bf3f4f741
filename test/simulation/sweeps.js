// Runs a scenario, and has something go wrong at each of its file operations in turn.
import assert from 'node:assert/strict'
import { INDEX_FILE } from '../support/index-files.js'
import { Random } from '../support/seed.js'
import { Machine, STORE } from './machine.js'
import { REPLICA, replicate } from './replicas.js'
import { Scenario } from './scenario.js'

/** Each of these that is on is a feature of some of the seeds, unless a caller says otherwise. */
const FEATURES = { racingClears: true, swaps: true, shortLives: true }

const racesClears = (seed) => FEATURES.racingClears && seed % 5 < 2
const swapsDirectory = (seed) => FEATURES.swaps && seed % 7 < 2
const hasShortLives = (seed) => FEATURES.shortLives && seed % 5 === 2

/** How a seed's store keeps its files, unless a caller says otherwise. */
const storageOf = (seed) => ({ encryption: seed % 11 < 3, compression: seed % 13 < 4 })

const CHANGES_THE_DISK = new Set(['create', 'write', 'truncate', 'sync', 'rename', 'remove'])

const FAULTS = {
  create: ['ENOSPC', 'EMFILE'],
  open: ['EMFILE', 'EIO'],
  list: ['EMFILE'],
  size: ['EIO'],
  read: ['EIO', 'short'],
  write: ['ENOSPC', 'EIO', 'short', 'fills up'],
  truncate: ['EIO'],
  sync: ['EIO'],
  rename: ['EIO', 'ENOSPC'],
  remove: ['EIO'],
}

/** Puts the seed, and whatever else is needed to find a failure again, into its message. */
export async function labelled(label, run) {
  try {
    return await run()
  } catch (error) {
    throw new Error(`${label}: ${error.message}`, { cause: error })
  }
}

/** Of the changes that a recovery and its next writes make, this share is cut short in turn. */
const NESTED_SHARE = 0.2

/** While `scenario` runs, notes the state that a crash would leave before a `share` of the changes to the disk. */
function recordCrashes(scenario, random, share) {
  const crashes = []
  const { machine } = scenario
  machine.fs.onCall = (operation, path) => {
    if (!CHANGES_THE_DISK.has(operation) || !random.chance(share)) return
    const seed = random.below(2 ** 31)
    const label = `before ${operation} ${path} (change ${crashes.length})`
    crashes.push({ label, promised: 'synced', next: scenario.continuedOn(machine.afterPowerCut(seed), seed) })
    if (random.chance(scenario.features.killShare ?? 0.25)) {
      crashes.push({
        label: `kill ${label}`,
        promised: 'resolved',
        next: scenario.continuedOn(machine.afterKill(seed), seed),
      })
    }
  }
  return crashes
}

/** Recovers from a crash and checks the store. Some recoveries are themselves cut short. Counts the power cuts. */
async function recoverFrom({ label, promised, next }, random, depth) {
  return labelled(label, async () => {
    if (random.chance(0.1))
      assert.deepEqual((await next.machine.verify().catch(unlessNoStore)).problems.filter(isNotIndex), [])
    if (random.chance(0.25)) next.loseIndex()
    const goesOn = depth === 0 && random.chance(promised === 'resolved' ? 0.25 : 0.05)
    const crashes = goesOn ? recordCrashes(next, random, NESTED_SHARE) : []
    await next.open(promised)
    await next.checkEverything()
    if (next.features.readers && random.chance(0.1)) await next.checkReader()
    if (next.features.replicas && (label.includes(REPLICA) || random.chance(0.05))) await replicate(next)
    if (goesOn) {
      await next.writes.burst()
      await next.writes.probe()
      await next.close()
    }
    next.machine.clock.stop()
    next.machine.keystreams?.assertFresh()
    let states = promised === 'synced' ? 1 : 0
    for (const crash of crashes) states += await recoverFrom(crash, random, depth + 1)
    return states
  })
}

function unlessNoStore(error) {
  if (error.code !== 'FIRKIN_NOT_A_STORE') throw error
  return { problems: [] }
}

/** The scenario removes index files one by one, and a crash can come between. */
function isNotIndex({ file }) {
  return !INDEX_FILE.test(file)
}

/**
 * Cuts the power before every change to the disk, or a `share` of them. `extras` are more of a scenario's features,
 * and `killShare`, the share of the cuts that are tried as a kill too. Resolves to the number of power cuts that were checked.
 */
export function sweepPowerCuts(
  seed,
  { steps, share = 1, platform, extras, racingClears = racesClears(seed), storage = storageOf(seed) },
) {
  return labelled(`Power cuts with seed ${seed}`, async () => {
    const random = new Random(seed)
    const features = { expiry: true, history: random.chance(0.5), racingClears, ...storage, ...extras }
    features.evictions = !features.history && !racingClears && seed % 2 === 0
    const scenario = new Scenario(seed, features, new Machine(seed, { platform }))
    const crashes = recordCrashes(scenario, random, share)
    await scenario.run(steps)
    await scenario.close()
    let states = 0
    while (crashes.length > 0) states += await recoverFrom(crashes.shift(), random, 0)
    return states
  })
}

/** Fails every `stride`th call in turn, each in a run of its own. Resolves to the number of runs. */
export async function sweepFaults(
  seed,
  { steps, stride = 1, racingClears = racesClears(seed), storage = storageOf(seed) },
) {
  const features = { expiry: true, history: seed % 2 === 0, faults: true, racingClears, ...storage }
  features.evictions = seed % 4 === 3 && !racingClears
  let runs = 0
  for (let target = seed % stride; await runWithFault(seed, steps, features, target); target += stride) runs++
  return runs
}

/** Resolves to whether the scenario got as far as call number `target`. */
async function runWithFault(seed, steps, features, target) {
  const random = new Random(seed + target)
  const scenario = new Scenario(seed, features)
  const { machine } = scenario
  let calls = 0
  let fullFor = 0
  let struck = ''
  machine.fs.onCall = (operation, path) => {
    if (scenario.checking && !CHANGES_THE_DISK.has(operation)) return undefined
    if (fullFor > 0 && (operation === 'write' || operation === 'create')) return fullFor-- && 'ENOSPC'
    if (calls++ !== target) return undefined
    const fault = random.pick(FAULTS[operation])
    struck = `${fault} in ${operation} ${path}`
    scenario.hasFaults = true
    if (fault !== 'fills up') return fault
    fullFor = 1 + random.below(12)
    return 'short'
  }
  try {
    await scenario.run(steps)
    machine.fs.onCall = () => undefined
    // A sync that was struck may not have told the store yet.
    await scenario.sync()
    // Once there is room again, writes go on.
    if (scenario.store.stats().sync.failed) await scenario.reopen()
    await scenario.writes.probe()
    const afterCut = scenario.continuedOn(machine.afterPowerCut(target), target)
    afterCut.hasFaults = scenario.hasFaults
    await scenario.close()
    await recoverFrom({ label: 'then a power cut', promised: 'synced', next: afterCut }, random, 1)
    assert.ok(
      scenario.model.promised.synced === scenario.model.rank && !scenario.model.writes.at(-1).undone,
      'the store takes writes again',
    )
    assert.deepEqual((await machine.verify(STORE)).problems, [])
  } catch (error) {
    throw new Error(`Faults with seed ${seed}, at call ${target} (${struck}): ${error.message}`, {
      cause: error,
    })
  }
  return struck !== ''
}

/** One long life with every feature, crashes included. */
export function runModel(seed, steps, features) {
  return labelled(`Model with seed ${seed}`, async () => {
    const usual = {
      repairs: true,
      racingClears: racesClears(seed),
      swaps: swapsDirectory(seed),
      indexDamage: seed % 3 === 1 ? 0 : 1,
      shortLives: hasShortLives(seed),
    }
    // Only Linux has a path through a descriptor.
    const machine = new Machine(seed, { platform: seed % 7 === 1 ? 'darwin' : 'linux' })
    const scenario = new Scenario(seed, { ...usual, ...storageOf(seed), ...features }, machine)
    await scenario.run(steps)
    await scenario.close()
  })
}
