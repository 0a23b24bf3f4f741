import assert from 'node:assert/strict'
import { setTimeout as delay } from 'node:timers/promises'
import { isDeepStrictEqual } from 'node:util'
import { open, verify } from '../../dist/index.mjs'
import { noteUse } from '../simulation/coverage.js'
import { Replica } from '../simulation/engine.js'
import { checkIndex } from '../simulation/index-model.js'
import { catchUp } from '../simulation/replicas.js'
import { Random } from '../support/seed.js'
import { Child } from './child.js'
import { placesIn, storageOf } from './storage.js'
import { BRIEF_TTL, INDEXES, LONG_TTL, MAX_STEPS_IN_FLIGHT, stepsOf } from './workload.js'

/** Only so that a child that hangs fails its round instead of stalling a long run. */
const HUNG_AFTER_MS = 100_000
/** More than the largest value, and less than the keys often come to. */
const CACHE_BYTES = 24_000
/** A few groups of writes fill a table, and a run has several segments. */
const TINY_INDEX = { maxTableBytes: 4096, segmentBytes: 4096, smallRunEntries: 0 }

/**
 * Kills a process that writes and merges in `directory`, which must be empty, and throws unless what is
 * left is a prefix of its writes, in whole batches, with every one that it acknowledged. So must a follower
 * beside it be, and its backup or replica. The seed decides the
 * options, the writes, and the event that the kill follows; how soon it lands is up to the machine.
 */
export async function killRound(seed, directory) {
  const plan = planOf(seed)
  try {
    const round = new Round(seed, directory, plan)
    await round.run()
    return { killedAfter: plan.event, acknowledgedSteps: round.last('acknowledged').steps }
  } catch (cause) {
    throw new Error(`The kill round with seed ${seed} failed: ${cause.message}\n${JSON.stringify(plan)}`, {
      cause,
    })
  }
}

function planOf(seed) {
  const random = new Random(Math.imul(seed, 0x2c1b3c6d))
  const copy = random.pick([undefined, undefined, 'backup', 'replica'])
  const [event, mostTimes] = random.pick([
    ...(copy ? Array(4).fill(['copying', 5]) : []),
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
  const [isCache, hasIndexes] = [random.chance(0.2), random.chance(0.3)]
  return {
    event,
    times: 1 + random.below(mostTimes),
    delayMs: random.pick([0, 0, 1, 2, 4, 8]),
    mergesByHand,
    groupsBeforeClosing: event === 'opening' || event === 'closing' ? 1 + random.below(20) : undefined,
    copy,
    hasFollower: random.chance(0.25),
    // An index may count a key for a second after it has expired.
    workload: { hasIndexes, ttls: random.pick([[], hasIndexes ? [LONG_TTL] : [BRIEF_TTL, LONG_TTL]]) },
    thresholds: random.chance(0.5) ? TINY_INDEX : {},
    options: {
      sync: random.chance(0.25),
      syncInterval: random.pick([0, 5, 1000]),
      partitionSize: random.pick([4096, 16_384, 65_536]),
      ...(isCache ? { maxBytes: CACHE_BYTES } : { history: random.chance(0.3) && { versions: 2 } }),
      merge: { auto: !mergesByHand || random.chance(0.5), threads: random.pick([1, 1, 1, 2]) },
    },
  }
}

class Round {
  /** Resolves to a read-only store in this process, which is opened while the child writes. */
  following = undefined

  constructor(seed, directory, plan) {
    Object.assign(this, { seed, directory, plan })
    this.places = placesIn(directory)
    this.storage = storageOf(seed)
  }

  async run() {
    try {
      await this.writeUntilKilled()
      await delay(2 * BRIEF_TTL)
      await this.checkFollower()
      await this.checkSurvivor()
      if (this.plan.copy === 'backup' && this.last('copied').steps > 0) await this.checkBackup()
    } finally {
      await (await this.following)?.close()
    }
    this.noteUses()
  }

  last(event) {
    return this.child.reports.findLast((report) => report.event === event) ?? { steps: 0, version: 0 }
  }

  async writeUntilKilled() {
    const { seed, directory, plan } = this
    const child = (this.child = new Child('write-and-merge', { seed, directory, ...plan }))
    const watchdog = setTimeout(() => child.kill(), HUNG_AFTER_MS)
    let seen = 0
    child.on('report', ({ event }) => {
      if (event === 'acknowledged' && plan.hasFollower && !this.following) {
        this.following = open(this.places.store, {
          readOnly: true,
          encryptionKey: this.storage.encryptionKey,
        })
        this.following.catch(() => child.kill())
      }
      if (event !== plan.event || ++seen !== plan.times) return
      if (plan.delayMs === 0) void child.kill()
      else setTimeout(() => child.kill(), plan.delayMs)
    })
    const { signal, stderr } = await child.ended.finally(() => clearTimeout(watchdog))
    assert(signal === 'SIGKILL' && stderr === '', `the child failed or warned: ${stderr}`)
    assert(seen >= plan.times, 'the child hung')
  }

  async checkFollower() {
    const follower = await this.following
    if (!follower) return
    await follower.refresh()
    this.assertPrefix('the follower', follower, this.last('acknowledged').steps)
    noteUse('followers')
  }

  async checkSurvivor() {
    const acknowledged = this.last('acknowledged')
    const { store } = this.places
    if (acknowledged.steps > 0) await this.verify(store)
    const found = await this.withStore(store, async (db) => {
      this.assertPrefix('the store', db, acknowledged.steps)
      if (this.plan.workload.hasIndexes) await this.checkIndexes(db)
      const found = contentsOf(db).set('after the kill', { value: 'written', expires: false })
      await db.put('after the kill', 'written')
      assert(db.version > acknowledged.version, `version ${db.version} was given twice`)
      if (this.plan.copy === 'replica') await this.checkReplica(db, found)
      return found
    })
    await this.withStore(store, (db) => assert.deepEqual(this.wrongKeys(contentsOf(db), found), []))
    const follower = await this.following
    await follower?.refresh()
    if (follower) assert.deepEqual(this.wrongKeys(contentsOf(follower), found), [], 'the follower goes on')
  }

  /** What is ready is right at once, and a build that the kill cut short can be finished. */
  async checkIndexes(db) {
    const random = new Random(this.seed)
    const checkReady = () => {
      const ready = db.indexes().filter(({ isReady }) => isReady)
      const entries = new Map([...db.entries()].filter(([key]) => !key.startsWith('!')))
      for (const index of ready) checkIndex(db.index(index.name), index, entries, random)
      return ready.map(({ name }) => name)
    }
    const wasIndexed = this.last('indexed').event !== undefined
    assert(checkReady().includes(INDEXES[0].name) || !wasIndexed, 'an index that was made is ready')
    for (const { name, fields, unique } of INDEXES) await db.createIndex(name, fields, { unique })
    assert.equal(checkReady().length, INDEXES.length)
    noteUse('indexes', wasIndexed)
    noteUse('unique indexes', wasIndexed)
  }

  async checkBackup() {
    const { backup } = this.places
    await this.verify(backup)
    await this.withStore(backup, (db) => this.assertPrefix('the backup', db, this.last('copied').steps))
    noteUse('backups')
  }

  /** The replica died with its source. */
  async checkReplica(source, found) {
    const replica = await Replica.open(this.places.replica, this.storage)
    try {
      const { steps } = this.last('copied')
      if (steps > 0) this.assertPrefix('the replica', replica.store, steps)
      await catchUp(replica, source)
      assert.deepEqual(this.wrongKeys(contentsOf(replica.store), found), [], 'the replica catches up')
      noteUse('replicas', steps > 0)
    } finally {
      await replica.store.close()
    }
  }

  async verify(directory) {
    assert.deepEqual((await verify(directory, { encryptionKey: this.storage.encryptionKey })).problems, [])
  }

  async withStore(directory, use) {
    const db = await open(directory, { ...this.plan.options, ...this.storage, merge: { auto: false } })
    try {
      return await use(db)
    } finally {
      await db.close()
    }
  }

  /** A cache may have evicted any key, but what it has must be right. */
  wrongKeys(found, expected) {
    const keys = new Set([...found.keys(), ...(this.plan.options.maxBytes ? [] : expected.keys())])
    return [...keys].filter((key) => !isDeepStrictEqual(expected.get(key), found.get(key)))
  }

  assertPrefix(what, db, leastSteps) {
    const { workload } = this.plan
    const found = contentsOf(db)
    // The size may count keys that have just expired.
    assert(
      workload.ttls.includes(BRIEF_TTL) ? db.size >= found.size : db.size === found.size,
      `the size of ${what}`,
    )
    const model = new Map()
    const steps = stepsOf(this.seed, workload)
    const mostSteps = this.last('acknowledged').steps + MAX_STEPS_IN_FLIGHT
    let closest
    for (let done = 0; done <= mostSteps; done++) {
      if (done >= leastSteps) {
        const wrong = this.wrongKeys(found, model)
        if (wrong.length === 0) return
        if (!closest || wrong.length < closest.wrong.length) closest = { done, wrong }
      }
      for (const operation of steps.next().value) applyTo(model, operation)
    }
    assert.fail(
      `${what} is no prefix that has the ${leastSteps} acknowledged steps. ` +
        `It is closest to ${closest.done} steps, and differs in ${closest.wrong.join(', ')}`,
    )
  }

  noteUses() {
    for (const { event, uses = [] } of this.child.reports) {
      for (const feature of uses) noteUse(feature)
      noteUse('merges', event === 'merging' || event === 'merged')
    }
    noteUse('compression', this.storage.compression)
    noteUse('encryption', this.storage.encryptionKey !== null)
    noteUse('history', Boolean(this.plan.options.history))
  }
}

function contentsOf(db) {
  const expires = (key) => db.getEntry(key).expiresAt !== undefined
  return new Map(Array.from(db.entries(), ([key, value]) => [key, { value, expires: expires(key) }]))
}

function applyTo(model, { type, key, value, ttl }) {
  if (type === 'clear') for (const other of model.keys()) other.startsWith(key) && model.delete(other)
  else if (type === 'delete' || ttl === BRIEF_TTL) model.delete(key)
  else model.set(key, { value, expires: ttl !== undefined })
}
