import assert from 'node:assert/strict'
import { INDEX_FILE } from '../support/index-files.js'
import { Random } from '../support/seed.js'
import { checkEntries, checkEverything, checkRange, collect, Mirror, pairsIn } from './checks.js'
import { RacingClears } from './clears.js'
import { noteUse } from './coverage.js'
import { engines } from './engine.js'
import { Evictions, MAX_BYTES } from './evictions.js'
import { liveWithDamage } from './index-damage.js'
import { IndexWork } from './index-work.js'
import { isRebuild, Machine, STORE, widenSegments } from './machine.js'
import { byKey, Model, sortedPairs, Write } from './model.js'
import { checkPartitionsAlone } from './partitions-alone.js'
import { backUpPast, checkPast } from './past.js'
import { replicate } from './replicas.js'
import { runShortLives } from './short-lives.js'
import { swapDirectory } from './swaps.js'
import { SUB_STORE_KEYS } from './views.js'
import { RandomWrites } from './writes.js'

const KEYS = ['', 'a', 'a\0', 'ab', 'abc', 'b', 'é', 'user:1', 'user:10', 'user:2', 'z'.repeat(70)]
const FEW_KEYS = KEYS.length + SUB_STORE_KEYS.length
const HISTORIES = [false, true, { versions: 2 }, { age: 4000 }, { versions: 3, age: 9000 }]
/** A history goes on for up to this many more steps, until it has flushed a full table and compacted runs. */
const MAX_EXTRA_STEPS = 1000

/** One seeded life of a store on a simulated machine, checked against the model as it goes. */
export class Scenario {
  model = new Model()
  writes = new RandomWrites(this)
  indexWork = new IndexWork()
  store = undefined
  /** Whether the disk has been made to fail, so that `FIRKIN_IO` is a fair answer. */
  hasFaults = false
  /** Whether index files have been damaged, so that `FIRKIN_CORRUPT` for one of them is a fair answer. */
  hasDamage = false
  /** While true, the test itself is reading, and the disk should not fail. */
  checking = false
  #frozen = []
  #background = []
  #mirror = new Mirror()
  #reader = undefined
  #evictions = undefined
  #backups = 0

  /**
   * `features` turns on `expiry`, `history` or `evictions`, `crashes`, `readers`, `repairs`, `racingClears`, `swaps`,
   * `indexDamage`, `shortLives`, `replicas`, `encryption` and `compression`, which each open may switch.
   */
  constructor(seed, features, machine = new Machine(seed)) {
    const random = (this.random = new Random(seed))
    this.features = features
    this.machine = machine
    if (features.encryption && !machine.encryptionKey) machine.encrypt(Buffer.alloc(32, `key ${seed}`))
    this.keys = [
      ...KEYS,
      ...SUB_STORE_KEYS,
      ...Array.from({ length: random.pick([0, 8, 30]) }, (_, index) => `k${index}`),
    ]
    this.settings = {
      partitionSize: 4096,
      maxBytes: features.evictions ? MAX_BYTES : undefined,
      sync: random.pick([undefined, undefined, true, false, false, false]),
      syncInterval: random.pick([5, 1000]),
      cacheSize: random.pick([0, 8192, 65_536]),
      merge: {
        auto: random.chance(0.7),
        deadRatio: random.pick([0.2, 0.5, 0.8]),
        threads: random.pick([1, 3]),
      },
    }
  }

  /** This life as it would go on in another process, from what is known now. */
  continuedOn(machine, seed) {
    const scenario = new Scenario(seed, this.features, machine)
    return Object.assign(scenario, { keys: this.keys, model: this.model.copy() })
  }

  async run(steps) {
    const { random, features } = this
    await this.open('synced', features.history ? random.pick(HISTORIES) : undefined)
    const pasts = features.pasts ?? (features.history ? 4 : 0)
    const choices = [
      [40, () => this.writes.burst()],
      [5, () => this.machine.clock.idle(random.pick([1, 20, 1500]))],
      [6, () => this.moveClock()],
      [3, () => this.sync()],
      [4, () => this.merge()],
      [1, () => this.clear()],
      [3, () => this.freeze()],
      [3, () => this.check(() => this.thaw(this.#frozen.splice(random.below(this.#frozen.length), 1)))],
      [3, () => this.check(() => this.#mirror.catchUp(this.store, this.model))],
      [3, () => this.checkEverything()],
      [2, () => this.reopen()],
      [features.crashes ? 2 : 0, () => this.crash()],
      [features.readers ? 3 : 0, () => this.checkReader()],
      [features.readers ? 0.5 : 0, () => this.backUp()],
      [features.readers ? (features.increments ?? 0.5) : 0, () => this.backUp(true)],
      [pasts, () => this.check(() => this.#checkPast(this.store, this.model))],
      [features.readers ? pasts / 8 : 0, () => backUpPast(this, `/backups/${++this.#backups}`)],
      [features.replicas ? 3 : 0, () => replicate(this)],
      [features.swaps ? 1 : 0, () => swapDirectory(this)],
      [features.indexDamage ?? 0, () => liveWithDamage(this)],
      [features.racingClears ? 4 : 0, () => new RacingClears(this).race()],
    ]
    const total = choices.reduce((sum, [weight]) => sum + weight, 0)
    for (let step = 0; step < steps || !this.indexWork.isThorough; step++) {
      if (step === steps + MAX_EXTRA_STEPS) this.indexWork.assertThorough()
      let draw = random.fraction() * total
      await choices.find(([weight]) => (draw -= weight) < 0)[1]()
      await this.settleEvictions()
      if (this.store.stats().sync.failed) await this.reopen()
      else await this.check(() => checkEntries(this.store, this.model, [random.pick(this.keys)]))
    }
    await this.checkEverything()
    if (features.shortLives) await runShortLives(this)
  }

  /** What a write has been promised once it resolves, given its own `sync`. With no option at all, it is on the disk. */
  levelOf(sync) {
    const isUnsynced = this.settings.sync !== true && (sync ?? this.settings.sync) === false
    return isUnsynced ? 'resolved' : 'synced'
  }

  async settleEvictions() {
    await this.#evictions?.settled()
  }

  expectFault(error) {
    if (this.hasDamage && isRebuild(error)) return
    if (!this.hasFaults || error.code !== 'FIRKIN_IO') throw error
  }

  /** `promised` says which writes must be there: the `'resolved'` or the `'synced'`. */
  async open(promised, history) {
    const { model, machine } = this
    // As in real life, no one batch may take more versions than are reserved.
    if (this.features.racingClears) machine.thresholds.reservedVersions = 512
    if (this.features.racingClears || this.keys.length > FEW_KEYS) widenSegments(machine)
    if (promised === 'synced') model.promised.resolved = model.promised.synced
    if (history !== undefined) {
      model.historyInDoubt = true
      model.history = history && { versions: Infinity, age: Infinity, ...history }
      model.observe(machine.clock.time)
    }
    const compression = this.features.compression && this.random.pick([true, true, true, false, undefined])
    for (this.store = undefined; !this.store;) {
      this.store = await machine
        .open({ ...this.settings, history, compression })
        .catch((error) => this.expectFault(error))
    }
    this.indexWork.watch(this.store)
    if (this.features.evictions) this.#evictions = new Evictions(this)
    const { timeline, retention } = engines.get(this.store).contents
    model.recover(timeline, promised)
    // A crash or a fault during an open may or may not have stored the setting that it was given.
    const stored = retention.enabled && { versions: retention.versions, age: retention.ageMs }
    if (history !== undefined || !model.historyInDoubt) assert.deepEqual(stored, model.history)
    model.history = stored
    if (model.clockInDoubt) this.#learnExpiries()
    model.observe(machine.clock.time)
    model.historyInDoubt = this.hasFaults
  }

  async closeReader() {
    await this.#reader?.close()
    this.#reader = undefined
  }

  async close() {
    await this.thawAll()
    await this.closeReader()
    const { rank } = this.model
    await this.store.close().then(
      () => this.model.promise('synced', rank),
      (error) => this.expectFault(error),
    )
    await Promise.all(this.#background.splice(0))
    for (const warning of this.machine.warnings.splice(0)) {
      // An index file that cannot be read is rebuilt, with a warning whose cause is the fault.
      this.expectFault(isRebuild(warning) && !this.hasDamage ? warning.cause : warning)
    }
    this.machine.assertTidy()
  }

  async reopen() {
    const { random, features, machine } = this
    await this.close()
    if (features.repairs && random.chance(0.5)) await checkPartitionsAlone(this)
    if (random.chance(0.4)) this.loseIndex()
    await this.open('resolved', features.history && random.chance(0.3) ? random.pick(HISTORIES) : undefined)
    if (!this.hasFaults) assert.equal(this.store.recovery.discardedBytes, 0)
    await machine.clock.idle(0)
  }

  loseIndex() {
    const { fs } = this.machine
    for (const name of fs.names(STORE)) if (INDEX_FILE.test(name)) fs.replace(`${STORE}/${name}`, undefined)
  }

  async crash(thresholds) {
    const { random, machine } = this
    const isPowerCut = random.chance(0.6)
    machine.clock.stop()
    this.machine = isPowerCut
      ? machine.afterPowerCut(random.below(2 ** 31))
      : machine.afterKill(random.below(2 ** 31))
    Object.assign(this.machine.thresholds, thresholds)
    this.#frozen = []
    this.#background = []
    this.#reader = undefined
    if (random.chance(0.3)) this.loseIndex()
    await this.open(isPowerCut ? 'synced' : 'resolved')
    await this.checkEverything()
  }

  async sync() {
    const { rank } = this.model
    await this.store.sync().then(
      () => this.model.promise('synced', rank),
      (error) => this.expectFault(error),
    )
  }

  async merge() {
    const merging = this.store
      .merge()
      .catch((error) => error.code === 'FIRKIN_CLOSED' || this.expectFault(error))
    this.#background.push(merging)
    if (this.random.chance(0.4)) await merging
  }

  /** The clock stands still but for this, which moves it either way. */
  async moveClock() {
    const { random, model, machine, features } = this
    const goesBack = features.expiry && !features.faults && random.chance(0.2)
    this.store.snapshot().close()
    machine.clock.time += (goesBack ? -1 : 1) * random.pick([1, 300, 2500])
    model.clockInDoubt ||= goesBack
    model.observe(machine.clock.time)
    if (!goesBack) return
    await this.writes.probe()
    model.clockInDoubt = false
  }

  async clear() {
    if (this.features.faults) return
    const { store, model, machine } = this
    const range = { gte: this.random.pick(this.keys), limit: 3 }
    const doomed = pairsIn(model.entries, range)
    // The tombstones may reach the disk before the call resolves, so the model has them first.
    const batch = doomed.map(([key], index) =>
      Object.assign(new Write(key), {
        version: store.version + 1 + index,
        timestamp: machine.clock.time,
        clears: true,
      }),
    )
    if (batch.length > 0) model.add(batch)
    model.observe(machine.clock.time)
    await store.clear(range)
    noteUse('clear', batch.length > 0)
    if (batch.length > 0) model.promise(this.levelOf(undefined), model.rank)
  }

  freeze() {
    const { store, random } = this
    const kind = random.pick(['snapshot', 'entries', 'scan'])
    this.#frozen.push({ kind, view: store[kind](), entries: this.model.entries })
  }

  thawAll() {
    return this.check(() => this.thaw(this.#frozen.splice(0)))
  }

  async thaw(frozen) {
    for (const { kind, view, entries } of frozen) {
      if (kind === 'snapshot') {
        checkEntries(view, entries, this.keys)
        await checkRange(view, entries, this.keys, this.random)
        view.close()
      } else {
        const pairs = await collect(view)
        assert.deepEqual(
          kind === 'scan' ? pairs.sort(byKey) : pairs,
          sortedPairs(entries),
          `a frozen ${kind}`,
        )
      }
    }
  }

  async checkReader() {
    const { machine } = this
    await this.check(async () => {
      this.#reader ??= await machine.open({
        readOnly: true,
        follow: this.random.chance(0.5),
        cacheSize: this.settings.cacheSize,
      })
      await this.#reader.refresh()
      await this.checkCopy(this.#reader)
      noteUse('followers')
    })
  }

  async backUp(incremental = false) {
    const directory = `/backups/${incremental ? 'latest' : ++this.#backups}`
    const model = this.model.copy()
    const backingUp = this.store.backup(directory, { incremental })
    await this.writes.burst()
    const { version } = await backingUp
    const machine = this.machine.afterPowerCut(version)
    assert.deepEqual((await machine.verify(directory)).problems, [])
    if (incremental) await checkPartitionsAlone({ machine, model, keys: this.keys }, directory)
    const { cacheSize, maxBytes } = this.settings
    const copy = await machine.open({ cacheSize, maxBytes }, directory)
    assert.equal(copy.version, version)
    await checkEverything(copy, model, this.keys, machine.clock.time, this.random)
    await copy.close()
    noteUse('backups')
  }

  checkEverything() {
    return this.check(() =>
      checkEverything(this.store, this.model, this.keys, this.machine.clock.time, this.random),
    )
  }

  async check(compare) {
    this.checking = true
    try {
      await compare()
    } finally {
      this.checking = false
    }
  }

  /** A reader has its own memory of the clock, so with a clock that went back only the writer is held to the model. */
  async checkCopy(reader) {
    const model = this.model.forReader()
    const { time } = this.machine.clock
    if (!model.writes.some((write) => write.expired && write.expiresAt > time)) {
      await checkEverything(reader, model, this.keys, time, this.random)
      if (this.features.history) await this.#checkPast(reader, model)
    }
  }

  #checkPast(store, model) {
    return checkPast(store, model, this.keys, this.machine.clock.time, this.random)
  }

  /** What expired between the store's last record and the crash may show again, if the clock is now before that. */
  #learnExpiries() {
    const { model, machine, store } = this
    const { expiry } = engines.get(store).contents
    for (const write of model.writes.filter(
      (write) => write.expired && write.expiresAt > machine.clock.time,
    )) {
      write.expired = expiry.hasExpired(write.expiresAt, write.version)
    }
    model.clockInDoubt = false
  }
}
