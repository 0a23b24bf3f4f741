import assert from 'node:assert/strict'
import { isDeepStrictEqual } from 'node:util'
import { open, verify } from '../../dist/index.mjs'
import { Random } from '../support/seed.js'
import { Child } from './child.js'
import { storageOf } from './storage.js'
import { MAX_STEPS_IN_FLIGHT, stepsOf } from './workload.js'

/** Only so that a child that hangs fails its round instead of stalling a long run. */
const HUNG_AFTER_MS = 100_000

/**
 * Kills a process that writes and merges in `directory`, which must hold no store yet, and throws unless what is
 * left is a prefix of its writes, in whole batches, with every one that it acknowledged. The seed decides the
 * options, the writes, and the event that the kill follows; how soon it lands is up to the machine.
 */
export async function killRound(seed, directory) {
  const plan = planOf(seed)
  try {
    const acknowledged = await writeUntilKilled(seed, directory, plan)
    await checkSurvivor(seed, directory, plan, acknowledged)
    return { killedAfter: plan.event, acknowledgedSteps: acknowledged.steps }
  } catch (cause) {
    throw new Error(`The kill round with seed ${seed} failed: ${cause.message}\n${JSON.stringify(plan)}`, {
      cause,
    })
  }
}

function planOf(seed) {
  const random = new Random(Math.imul(seed, 0x2c1b3c6d))
  const [event, mostTimes] = random.pick([
    ['opening', 3],
    ['closing', 2],
    ['acknowledged', 10],
    ['acknowledged', 60],
    ['merging', 2],
    ['merging', 8],
    ['merged', 3],
    ['merged', 3],
  ])
  const mergesByHand = event === 'merging' || random.chance(0.5)
  return {
    event,
    times: 1 + random.below(mostTimes),
    delayMs: random.pick([0, 0, 1, 2, 4, 8]),
    mergesByHand,
    groupsBeforeClosing: event === 'opening' || event === 'closing' ? 1 + random.below(20) : undefined,
    options: {
      sync: random.chance(0.25),
      syncInterval: random.pick([0, 5, 1000]),
      partitionSize: random.pick([4096, 16_384, 65_536]),
      history: random.chance(0.25) && { versions: 2 },
      merge: { auto: !mergesByHand || random.chance(0.5), threads: random.pick([1, 1, 1, 2]) },
    },
  }
}

async function writeUntilKilled(seed, directory, plan) {
  const child = new Child('write-and-merge', { seed, directory, ...plan })
  const watchdog = setTimeout(() => child.kill(), HUNG_AFTER_MS)
  let seen = 0
  child.on('report', ({ event }) => {
    if (event !== plan.event || ++seen !== plan.times) return
    if (plan.delayMs === 0) void child.kill()
    else setTimeout(() => child.kill(), plan.delayMs)
  })
  const { signal, stderr } = await child.ended.finally(() => clearTimeout(watchdog))
  assert(signal === 'SIGKILL' && stderr === '', `the child failed or warned: ${stderr}`)
  assert(seen >= plan.times, 'the child hung')
  return child.reports.findLast(({ event }) => event === 'acknowledged') ?? { steps: 0, version: 0 }
}

async function checkSurvivor(seed, directory, plan, acknowledged) {
  const storage = storageOf(seed)
  const { encryptionKey } = storage
  if (acknowledged.steps > 0) assert.deepEqual((await verify(directory, { encryptionKey })).problems, [])
  const options = { ...plan.options, ...storage, merge: { auto: false } }
  const found = await withStore(directory, options, async (db) => {
    const found = new Map(db.entries())
    assert.equal(db.size, found.size)
    assertPrefix(seed, found, acknowledged.steps)
    await db.put('after the kill', 'written')
    assert(db.version > acknowledged.version, `version ${db.version} was given twice`)
    return found.set('after the kill', 'written')
  })
  await withStore(directory, options, (db) => assert.deepEqual(new Map(db.entries()), found))
}

async function withStore(directory, options, use) {
  const db = await open(directory, options)
  try {
    return await use(db)
  } finally {
    await db.close()
  }
}

function assertPrefix(seed, found, acknowledgedSteps) {
  const model = new Map()
  const steps = stepsOf(seed)
  let closest
  for (let done = 0; done <= acknowledgedSteps + MAX_STEPS_IN_FLIGHT; done++) {
    if (done >= acknowledgedSteps) {
      const wrong = [...new Set([...model.keys(), ...found.keys()])].filter(
        (key) => !isDeepStrictEqual(model.get(key), found.get(key)),
      )
      if (wrong.length === 0) return
      if (!closest || wrong.length < closest.wrong.length) closest = { done, wrong }
    }
    for (const { type, key, value } of steps.next().value) {
      if (type === 'put') model.set(key, value)
      else model.delete(key)
    }
  }
  assert.fail(
    `the store is no prefix that has the ${acknowledgedSteps} acknowledged steps. ` +
      `It is closest to ${closest.done} steps, and differs in ${closest.wrong.join(', ')}`,
  )
}
