// Random histories of a store with secondary indexes. After every step each index, on each handle and each copy, is compared
// with a filter over that handle's plain entries. Where nothing fails, each write's outcome is foreseen too.
import assert from 'node:assert/strict'
import { Random } from '../support/seed.js'
import { noteUse } from './coverage.js'
import { outboxOf, Replica } from './engine.js'
import { filesOf, flip, loseIndex, PARTITIONS, read } from './fixtures.js'
import { checkIndex, checkKeys, duplicatesIn, tuplesOf } from './index-model.js'
import { IndexWork } from './index-work.js'
import { Machine, widenSegments } from './machine.js'
import { NO_ROOM, Site } from './site.js'
import { labelled } from './sweeps.js'

/** The store, a sub-store, and one within that. */
const SPACES = [[], ['a'], ['a', 'b']]
const INDEXES = [
  { name: 'by kind', fields: ['kind', 'rank'], unique: false },
  { name: 'by tag', fields: ['tags', 'kind'], unique: false },
  { name: 'by email', fields: ['contact.email'], unique: true },
  { name: 'by alias', fields: ['kind', 'aliases'], unique: true },
]
const PARTS = ['x', 'x\0', 'é', '', 0, -1.5, 7n, true, null, new Date(5), Buffer.of(0, 1), NaN, {}]
/** Time moves in steps that leave no key expired for less than a second, which a count would be free to include. */
const TIME_STEP_MS = 3000
const TTLS = [1500, 4500]
const CHANGES_THE_DISK = new Set(['create', 'write', 'truncate', 'sync', 'rename', 'remove'])
const REFUSALS = ['FIRKIN_CONFLICT', 'FIRKIN_INVALID_ARGUMENT']

const subOf = (store, space) => space.reduce((parent, name) => parent.sub(name), store)
const partOf = (whole, store, space) => (space.length > 0 ? whole.in(subOf(store, space)) : whole)
const ownEntries = (source) => new Map([...source.entries()].filter(([key]) => !key.startsWith('!')))
const readyIn = (sub) => sub.indexes().filter(({ isReady }) => isReady)
const codeOf = (call) =>
  call.then(
    () => undefined,
    ({ code, stack }) => code ?? stack,
  )

class History {
  /** The indexes whose `createIndex` has resolved, and that nobody has asked to delete, as `space/name`. */
  promised = new Set()
  snapshots = []
  indexWork = new IndexWork()

  constructor(seed) {
    this.random = new Random(seed)
    this.isCache = seed % 5 === 0
    this.options = {
      partitionSize: 8192,
      merge: { auto: seed % 2 === 0 },
      ...(this.isCache ? { maxBytes: 6000 } : { history: seed % 3 === 0 && { versions: 2 } }),
    }
  }

  key = () => `k${this.random.below(14)}`

  value() {
    const { random } = this
    if (random.chance(0.08)) return random.pick(['text', 3, [{ kind: 'x', rank: 1 }], Buffer.of(1)])
    const some = (make) => Array.from({ length: random.below(3) }, make)
    const part = () => random.pick(random.chance(0.6) ? PARTS.slice(0, 2) : PARTS)
    const fields = {
      kind: random.chance(0.04) ? some(part) : part(),
      rank: random.chance(0.7) ? random.below(3) : part(),
      tags: random.chance(0.8) ? some(part) : part(),
      contact: { email: random.chance(0.15) ? null : `${random.below(40)}@` },
      aliases: some(() => random.below(40)),
      note: '.'.repeat(random.below(60)),
    }
    return Object.fromEntries(Object.entries(fields).filter(() => random.chance(0.9)))
  }

  ttl() {
    return this.random.chance(0.3) ? { ttl: this.random.pick(TTLS) } : {}
  }

  /** Half of the puts take some other key's value, or keep their own, as swaps and updates do. */
  operations(entries, count) {
    const { random } = this
    return Array.from({ length: count }, () => {
      const key = this.key()
      if (random.chance(0.25)) return { type: 'delete', key }
      const value = (random.chance(0.4) && entries.get(random.pick([key, this.key()]))) || this.value()
      return { type: 'put', key, value, ...this.ttl() }
    })
  }

  /** Any write, with no check of its outcome. */
  write(store, space = this.random.pick(SPACES)) {
    const { random } = this
    const sub = subOf(store, space)
    const calls = [
      () => sub.put(this.key(), this.value(), this.ttl()),
      () => sub.put(this.key(), this.value(), { ifVersion: 0 }),
      () => sub.batch(this.operations(ownEntries(sub), 3)),
      () => sub.delete(this.key()),
      () => sub.take(this.key()),
      () => sub.touch(this.key(), random.pick(TTLS)),
      () => sub.increment(this.key()),
      () => sub.clear({ gte: this.key(), lt: this.key() }),
    ]
    return codeOf(calls[Math.min(random.below(calls.length), random.below(calls.length))]())
  }

  burst(count = 1 + this.random.below(8)) {
    return Array.from({ length: count }, () => this.write(this.someStore()))
  }

  async createIndex(store, space, { name, fields, unique }) {
    const code = await codeOf(subOf(store, space).createIndex(name, fields, { unique }))
    if (!code) this.promised.add(`${space}/${name}`)
    return code
  }

  check(store, { promised = this.promised, mayHaveDuplicates = false } = {}) {
    for (const space of SPACES) {
      const sub = subOf(store, space)
      const entries = ownEntries(sub)
      const ready = readyIn(sub)
      for (const { name } of INDEXES)
        assert.ok(
          !promised.has(`${space}/${name}`) || ready.some((index) => index.name === name),
          `${name} is ready`,
        )
      for (const index of ready) {
        checkIndex(sub.index(index.name), index, entries, this.random)
        noteUse('indexes')
        noteUse('unique indexes', index.unique)
        if (index.unique && !mayHaveDuplicates) assert.deepEqual(duplicatesIn(index, entries), [])
      }
      checkKeys(sub, entries, this.key, this.random)
    }
    assert.equal(store.size, [...store.keys()].length, 'no entry counts as a key')
  }

  /** For a copy, or a store after a crash: what is whole is right at once, and the builds end by themselves. */
  async checkRecovered(store, promised) {
    this.check(store, { promised })
    const isBuilding = () =>
      SPACES.some((space) =>
        subOf(store, space)
          .indexes()
          .some(({ isReady }) => !isReady),
      )
    for (let waitedMs = 0; isBuilding(); waitedMs += 20) {
      assert.ok(waitedMs < 20_000, 'a build is resumed')
      await this.idleOf(store)(20)
    }
    this.check(store, { promised })
  }

  async settle(calls, mayFail = false) {
    for (const code of await Promise.all(calls))
      assert.ok(
        !code || REFUSALS.includes(code) || (mayFail && code === 'FIRKIN_IO'),
        `a write fails with ${code}`,
      )
  }
}

/** What a batch leaves of some entries, and the codes with which the indexes may refuse it. */
function foresee(before, operations, indexes) {
  const after = new Map(before)
  for (const { type, key, value } of operations) type === 'put' ? after.set(key, value) : after.delete(key)
  const codes = indexes.flatMap((index) => [
    ...(index.unique && duplicatesIn(index, after).length > 0 ? ['FIRKIN_CONFLICT'] : []),
    ...([...after.values()].some((value) => !tuplesOf(index, value)) ? ['FIRKIN_INVALID_ARGUMENT'] : []),
  ])
  return { after, codes }
}

/** A cache's keys may go at any time, so there only the indexes are checked. */
function checkOutcome(history, sub, code, before, { after, codes }) {
  if (history.isCache) return
  assert.ok(
    codes.length > 0 ? codes.includes(code) : !code,
    `the outcome is ${code}, and not one of [${codes}]`,
  )
  assert.deepEqual(ownEntries(sub), code ? before : after)
}

const STEPS = {
  async 'a put, a delete or a batch'(history) {
    const sub = subOf(history.someStore(), history.random.pick(SPACES))
    const before = ownEntries(sub)
    const operations = history.operations(before, history.random.pick([1, 1, 2, 6]))
    const [{ type, key, value, ttl }] = operations
    const foreseen = foresee(before, operations, readyIn(sub))
    const call =
      operations.length > 1
        ? sub.batch(operations)
        : type === 'put'
          ? sub.put(key, value, { ttl })
          : sub.delete(key)
    checkOutcome(history, sub, await codeOf(call), before, foreseen)
  },

  async 'a transaction that reads ranges between its writes'(history) {
    const { random } = history
    const [store, space] = [history.someStore(), random.pick(SPACES)]
    const sub = subOf(store, space)
    const [before, indexes] = [ownEntries(sub), readyIn(sub)]
    const operations = history.operations(before, 1 + random.below(5))
    let foretold
    const call = store.transaction((whole) => {
      const tx = partOf(whole, store, space)
      const entries = ownEntries(tx)
      for (const { type, key, value, ttl } of operations) {
        if (type === 'put') (tx.put(key, value, { ttl }), entries.set(key, value))
        else (tx.delete(key), entries.delete(key))
        checkKeys(tx, entries, history.key, random)
        for (const index of indexes)
          if (random.chance(0.5)) checkIndex(tx.index(index.name), index, entries, random)
      }
      foretold = random.chance(0.3) ? tx.getEntry(operations[0].key) : undefined
    })
    const code = await codeOf(call)
    assert.ok(
      !code || REFUSALS.includes(code),
      code === 'ERR_ASSERTION' ? await call.catch(({ stack }) => stack) : code,
    )
    checkOutcome(history, sub, code, before, foresee(before, operations, indexes))
    if (foretold && !code && !history.isCache)
      assert.equal(sub.getEntry(operations[0].key).version, foretold.version)
  },

  'writes that nobody awaits': (history) => history.settle(history.burst()),

  async 'a clear in slices, while its unique fields are taken over'(history) {
    const store = history.someStore()
    const sub = subOf(store, history.random.pick(SPACES))
    const valueOf = (rank) => ({ kind: 'x', rank, contact: { email: `bulk ${rank}` } })
    if (history.isCache) return
    const keys = Array.from({ length: 270 }, (_, rank) => `m${String(rank).padStart(3, '0')}`)
    await sub.batch(keys.map((key, rank) => ({ type: 'put', key, value: rank < 260 ? rank : valueOf(rank) })))
    const calls = [sub.clear({ prefix: 'm' }), sub.put('heir', valueOf(269)), sub.put('m268', valueOf(268))]
    const snapshot = store.snapshot()
    await Promise.all(calls)
    history.snapshots.push({ snapshot, store, ready: SPACES.map((space) => readyIn(subOf(store, space))) })
    await sub.batch(['heir', 'm268'].map((key) => ({ type: 'delete', key })))
  },

  async 'an index is made'(history) {
    const { random } = history
    const [store, space, index] = [history.someStore(), random.pick(SPACES), random.pick(INDEXES)]
    const sub = subOf(store, space)
    const before = ownEntries(sub)
    const code = await history.createIndex(store, space, index)
    checkOutcome(history, sub, code, before, foresee(before, [], [index]))
    assert.equal(
      sub.indexes().some(({ name }) => name === index.name),
      !code,
    )
  },

  async 'an index is made, while writes go on'(history) {
    const { random } = history
    const calls = [history.createIndex(history.someStore(), random.pick(SPACES), random.pick(INDEXES))]
    for (let round = 0; round < 3; round++) await history.settle(history.burst(3))
    await history.settle(calls)
  },

  async 'an index is deleted, while writes go on'(history) {
    const [space, { name }] = [history.random.pick(SPACES), history.random.pick(INDEXES)]
    const sub = subOf(history.someStore(), space)
    noteUse('dropped indexes', history.promised.delete(`${space}/${name}`))
    await Promise.all([sub.deleteIndex(name), history.settle(history.burst(2))])
    assert.throws(() => sub.index(name), { code: 'FIRKIN_INVALID_ARGUMENT' })
  },

  'time passes': (history) => void (history.clock.time += TIME_STEP_MS),

  'a merge': (history) => history.someStore().merge(),

  'a snapshot is taken'(history) {
    const store = history.someStore()
    const ready = SPACES.map((space) => readyIn(subOf(store, space)))
    history.snapshots.push({ snapshot: store.snapshot(), store, ready })
  },
}

function checkSnapshots(history) {
  const { snapshots, random } = history
  if (snapshots.length > 1) snapshots.shift().snapshot.close()
  for (const { snapshot, store, ready } of snapshots) {
    const rank = random.below(SPACES.length)
    const part = partOf(snapshot, store, SPACES[rank])
    const entries = ownEntries(part)
    checkKeys(part, entries, history.key, random)
    for (const index of ready[rank]) checkIndex(part.index(index.name), index, entries, random)
  }
}

/** One writer, with a reader and a replica beside it. */
class Alone extends History {
  /** How many have been checked. */
  powerCuts = 0
  #machines = new WeakMap()

  someStore = () => this.store
  idleOf = (store) => (ms) => this.#machines.get(store).clock.idle(ms)

  get clock() {
    return this.machine.clock
  }

  async openOn(machine, options = this.options, directory = undefined) {
    widenSegments(machine)
    const store = await machine.open(options, directory)
    this.#machines.set(store, machine)
    return store
  }

  async start(machine) {
    this.machine = machine
    this.snapshots = []
    this.store = await this.openOn(machine)
    this.indexWork.watch(this.store)
    this.reader = await machine.open({ readOnly: true, follow: false })
  }

  async stop() {
    await Promise.all([this.store.close(), this.reader.close()])
    this.machine.assertTidy()
  }

  /** Runs `work`, and checks what a power cut would have left before a `share` of its changes to the disk. */
  async withPowerCuts(work, share, most = Infinity) {
    const { machine, random } = this
    const cuts = []
    machine.fs.onCall = (operation) => {
      if (!CHANGES_THE_DISK.has(operation) || !random.chance(share) || cuts.length === most) return
      cuts.push({ next: machine.afterPowerCut(random.below(2 ** 30)), promised: new Set(this.promised) })
    }
    await work(this)
    machine.fs.onCall = () => undefined
    for (const { next, promised } of cuts) {
      const store = await this.openOn(next)
      await this.checkRecovered(store, promised)
      await store.close()
      this.powerCuts++
    }
  }

  async checkAll() {
    this.check(this.store)
    if (!this.random.chance(0.3)) return
    await this.reader.refresh()
    this.check(this.reader)
  }
}

const STEPS_ALONE = {
  'the power is cut in the middle of other steps'(history) {
    const names = Object.keys(STEPS).filter((name) => /an index|a clear|nobody/.test(name))
    return history.withPowerCuts(STEPS[history.random.pick(names)], 0.4, 4)
  },

  async 'a write fails, perhaps in a build'(history) {
    const { machine, random, store } = history
    let left = random.below(4)
    machine.fs.onCall = (operation, path) =>
      operation === 'write' && path.includes('values') && left-- === 0 ? 'EIO' : undefined
    const building = history.createIndex(store, random.pick(SPACES), random.pick(INDEXES))
    await history.settle([...history.burst(), building], true)
    await history.settle(history.burst(), true)
    await machine.clock.idle(50)
    machine.fs.onCall = () => undefined
    await history.checkRecovered(store)
    await history.settle([codeOf(store.put('after', 'a failure'))], true)
  },

  async 'the store is reopened, perhaps without its index files'(history) {
    await history.stop()
    if (history.random.chance(0.4)) loseIndex(history.machine)
    await history.start(history.machine)
  },

  async 'a backup is taken during a build'(history) {
    const { machine, random, store } = history
    const directory = `/data/backup ${random.below(2 ** 30)}`
    const promised = new Set(history.promised)
    const building = history.createIndex(store, random.pick(SPACES), random.pick(INDEXES))
    await machine.clock.idle(random.below(3))
    await Promise.all([store.backup(directory), history.settle([building])])
    const copy = await history.openOn(machine, history.options, directory)
    await history.checkRecovered(copy, promised)
    await copy.close()
  },

  async 'a replica takes a copy, and then follows'(history) {
    const { machine, random, store } = history
    const outbox = outboxOf(store)
    const replica = await Replica.open(`/data/replica ${random.below(2 ** 30)}`, undefined, machine)
    const copy = await outbox.export()
    outbox.seek(copy.point.version)
    await replica.replace(copy.chunks(2000), copy.lineage).finally(copy.close)
    await replica.finish()
    const promised = new Set(history.promised)
    await STEPS['an index is made, while writes go on'](history)
    for (const goal = await outbox.lastWrite(); replica.point.version < goal;) {
      await replica.apply(await outbox.read(1000, new AbortController().signal))
      if (random.chance(0.3)) history.check(replica.store, { promised })
    }
    history.check(replica.store)
    outbox.close()
    await replica.store.close()
  },

  async 'a copy is damaged and repaired'(history) {
    const { random } = history
    await history.stop()
    const machine = history.machine.afterKill(random.below(2 ** 30))
    await history.start(history.machine)
    for (let count = 1 + random.below(4); count > 0; count--) {
      const name = random.pick(filesOf(machine, PARTITIONS))
      const offset = 64 + random.below(read(machine, name).length - 64)
      for (const at of [offset, offset - 1]) flip(machine, name, at)
    }
    const { duplicates = [], lost } = await machine.repair()
    assert.ok((await machine.verify()).ok)
    const store = await history.openOn(machine)
    history.check(store, { mayHaveDuplicates: true })
    const expected = SPACES.flatMap((sub) =>
      readyIn(subOf(store, sub))
        .filter(({ unique }) => unique)
        .flatMap((index) =>
          duplicatesIn(index, ownEntries(subOf(store, sub))).map((keys) => ({
            sub,
            index: index.name,
            keys,
          })),
        ),
    )
    assert.deepEqual(new Set(duplicates), new Set(expected), `after the loss of ${lost.length} records`)
    await store.close()
  },
}

/** An owner and two guests. */
class Shared extends History {
  handles = []
  /** Stores of dead processes are kept too, since one that is collected has no listener for its warnings. */
  #opened = []

  someStore = () => this.random.pick(this.handles).store
  idleOf = () => (ms) => this.clock.idle(ms)

  get clock() {
    return this.site.clock
  }

  async join() {
    const process = this.site.start()
    widenSegments(process)
    this.handles.push({ process, store: await this.site.ends(process.open(this.options)) })
    this.#opened.push(this.handles.at(-1))
  }

  async start(site) {
    this.site = site
    while (this.handles.length < 3) await this.join()
  }

  async stop() {
    await this.site.ends(Promise.all(this.handles.map(({ store }) => store.close())))
    this.site.assertTidy()
  }

  checkAll() {
    this.check(this.someStore())
  }
}

const STEPS_SHARED = {
  async 'the owner is killed during a build and a race for one value'(history) {
    const { site, random } = history
    await site.until(() => site.owner)
    const { owner } = site
    history.handles = history.handles.filter(({ process }) => process !== owner)
    history.snapshots = []
    let left = random.below(12)
    site.onStep = (process) => process === owner && left-- === 0 && owner.kill()
    const space = random.pick(SPACES)
    const value = { contact: { email: `raced ${random.below(2 ** 30)}` } }
    const isGuarded = history.promised.has(`${space}/by email`) && !history.isCache
    const race = history.handles.map(({ store }, rank) =>
      codeOf(subOf(store, space).put(`racer ${rank}`, value)),
    )
    const building = history.createIndex(history.someStore(), random.pick(SPACES), random.pick(INDEXES))
    await history.settle([...race, building, ...history.burst(2)])
    if (isGuarded) assert.deepEqual((await Promise.all(race)).sort(), ['FIRKIN_CONFLICT', undefined])
    site.onStep = () => undefined
    owner.kill()
    await history.join()
  },

  async 'the disk is full for a while'(history) {
    const { site, random } = history
    const building = history.createIndex(history.someStore(), random.pick(SPACES), random.pick(INDEXES))
    await site.clock.idle(random.below(3))
    site.full = NO_ROOM
    await history.settle([...history.burst(), building], true)
    site.full = undefined
    const store = history.someStore()
    // A write that is made while a checkpoint's failed write is being undone fails with it.
    await history.settle([codeOf(store.put('after', 'a full disk'))], true)
    await store.put('after', 'a full disk')
    await history.checkRecovered(history.someStore())
  },
}

async function run(history, place, ownSteps, length) {
  const steps = { ...STEPS, ...ownSteps }
  const names = [
    ...Object.keys(steps),
    ...[0, 0, 0, 0, 1, 1, 2, 2, 4, 4].map((rank) => Object.keys(STEPS)[rank]),
  ]
  await history.start(place)
  for (let step = 0; step < length; step++) {
    const name = history.random.pick(names)
    await labelled(`Step ${step}, ${name}`, async () => {
      const work = Promise.resolve(steps[name](history))
      await (place.ends?.(work, 'the step') ?? work)
      await history.checkAll()
      checkSnapshots(history)
    })
  }
  await history.stop()
}

/** Cuts the power before a `share` of the changes to the disk, in every step. Resolves to the number of cuts. */
export function cutPowerIndexed(seed, length, share) {
  return labelled(`A store with indexes, seed ${seed}, and power cuts`, async () => {
    const history = new Alone(seed)
    const cutShort = ([name, step]) => [name, () => history.withPowerCuts(step, share)]
    await run(history, new Machine(seed), Object.fromEntries(Object.entries(STEPS).map(cutShort)), length)
    return history.powerCuts
  })
}

export function runIndexedAlone(seed, length) {
  return labelled(`A store with indexes, seed ${seed}`, () =>
    run(new Alone(seed), new Machine(seed), STEPS_ALONE, length),
  )
}

export function runIndexedShared(seed, length) {
  return labelled(`A shared store with indexes, seed ${seed}`, () =>
    run(new Shared(seed), new Site(seed), STEPS_SHARED, length),
  )
}
