import assert from 'node:assert/strict'
import { randomDocument } from '../support/documents.js'
import { noteUse } from './coverage.js'
import { engines } from './engine.js'
import { isRebuild } from './machine.js'
import { entryOf, isLive, Write } from './model.js'
import { routeTo, through } from './views.js'

/** Calls that are made in one turn, ranked in the order of their making. */
export class Burst {
  issued = 0
  firstFailure = Infinity
  lastSuccess = -1
  /** The tombstones that a clear has yet to append, and must before any later write. */
  owedRecords = 0

  assertInOrder() {
    assert.ok(this.lastSuccess < this.firstFailure, 'a write that was pending after a failed one fails too')
  }
}

/** Makes random writes of every kind, and tells the model what they did and what became of them. */
export class RandomWrites {
  #count = 0

  constructor(scenario) {
    this.scenario = scenario
  }

  /** How many puts and deletes the store has appended. Unlike `stats`, asking has no effect on it. */
  get appended() {
    const { operations } = engines.get(this.scenario.store).context
    return operations.puts + operations.deletes
  }

  /** Several writes, none waiting for another. Resolves when all have settled. */
  async burst() {
    const burst = new Burst()
    await Promise.all(Array.from({ length: 1 + this.scenario.random.below(5) }, () => this.issue(burst)))
    burst.assertInOrder()
  }

  /** One write of any kind. */
  issue(burst) {
    const kinds = [this.#put, this.#put, this.#put, this.#delete, this.#batch, this.#transaction]
    const updates = [this.#increment, this.#touch, this.#take]
    const { random, hasFaults } = this.scenario
    // The result of one rests on earlier writes, and the model hears late of those that are undone.
    const canUpdate = !hasFaults || burst.issued === 0
    return this.#issue(random.pick(canUpdate && random.chance(0.25) ? updates : kinds), burst)
  }

  /** One synced put. */
  probe() {
    return this.#issue((store) => this.#put(store, { sync: true }, true), new Burst(), true)
  }

  /** One batch of small values. */
  putAll(keys) {
    const batch = keys.map((key) => new Write(key, `${++this.#count}`))
    const operations = batch.map(({ key, value }) => ({ type: 'put', key, value }))
    return this.#issue(
      (store, options) => ({ promise: store.batch(operations, options), batch }),
      new Burst(),
    )
  }

  async #issue(kind, burst, sync = this.scenario.random.pick([...Array(8), true, false])) {
    const { store, model, machine } = this.scenario
    const { context, log } = engines.get(store)
    const followsUndo = log.pipeline.refusal !== undefined
    const rank = burst.issued++
    const appendedBefore = this.appended
    const { promise, batch, result } = kind.call(this, store, { sync })
    const appended = this.appended - appendedBefore
    // A batch may fail after its last record, as it looks up a key that it need not delete.
    const hasFailed = !followsUndo && log.pipeline.refusal !== undefined
    const wasAppended = !hasFailed && batch.length > 0 && appended === burst.owedRecords + batch.length
    burst.owedRecords = Math.max(0, burst.owedRecords - appended)
    batch.forEach((write, index) => {
      write.version = store.version - batch.length + 1 + index
      write.timestamp = machine.clock.time
    })
    if (wasAppended) model.add(batch)
    model.observe(machine.clock.time)
    const seen = model.rank
    try {
      const actual = await promise
      // A write earlier in this turn was undone, which the model has yet to hear. This one rightly found nothing to do.
      if (followsUndo && !wasAppended && actual === false) return
      if (wasAppended) burst.lastSuccess = Math.max(burst.lastSuccess, rank)
      assert.deepEqual(actual, result)
      noteUse('transactions', result === 'committed')
      for (const { key, value, expiresAt } of batch) {
        noteUse('documents', value?.constructor === Object)
        noteUse('expiry', expiresAt !== undefined)
        noteUse('sub-stores', key.startsWith('!s!'))
      }
      assert.equal(wasAppended, batch.length > 0, 'a write is appended at its call, after all before it')
      model.promise(this.scenario.levelOf(sync), seen)
    } catch (error) {
      this.scenario.expectFault(error)
      // After a failed sync, only reopening tells what was kept.
      if (context.writerStats.sync.failed) return
      // An update that could not read its key was refused at its call, and so was never pending.
      const wasRefused =
        !wasAppended && (/^Could not (open|measure|read) /.test(error.message) || isRebuild(error))
      if (batch.length > 0 && !wasRefused) burst.firstFailure = Math.min(burst.firstFailure, rank)
      model.undo(batch)
    }
  }

  #newPut() {
    const { random, keys, features, machine } = this.scenario
    // Longer than a partition. With the largest document around it, it must still fit in a cache.
    const longest = features.evictions ? 4200 : 5000
    const text = `${++this.#count}`.padEnd(random.chance(0.02) ? longest : random.below(400), '.')
    const ttl = features.expiry && random.chance(0.25) ? 1 + random.below(3000) : undefined
    // Shapes come and go, so that at any moment some are new, some recur, and some are left in old records alone.
    const value = random.chance(0.5)
      ? { [`era${this.#count >> 4}`]: randomDocument(random, text) }
      : random.pick([
          text,
          text,
          Buffer.from(text),
          { text, at: new Date(this.#count), id: Buffer.of(1) },
          new Map([[text, 1n]]),
        ])
    return { write: new Write(random.pick(keys), value, ttl && machine.clock.time + ttl), ttl }
  }

  #condition(key) {
    const { random, model } = this.scenario
    const version = model.get(key)?.version ?? 0
    const ifVersion = random.chance(0.2) ? random.pick([0, version, version, version + 1]) : undefined
    const condition = ifVersion === undefined ? {} : { ifVersion }
    return { condition, holds: (ifVersion ?? version) === version, exists: version > 0 }
  }

  #put(store, options, always = false) {
    const { write, ttl } = this.#newPut()
    const { condition, holds } = always ? { holds: true } : this.#condition(write.key)
    const promise = through(store, store, 'put', write.key, write.value, { ...options, ttl, ...condition })
    return { promise, batch: holds ? [write] : [], result: holds }
  }

  #delete(store, options) {
    const key = this.scenario.random.pick(this.scenario.keys)
    const { condition, holds, exists } = this.#condition(key)
    const promise = through(store, store, 'delete', key, { ...options, ...condition })
    return { promise, batch: holds && exists ? [new Write(key)] : [], result: holds && exists }
  }

  #increment(store, options) {
    const { random, keys, model } = this.scenario
    const isCounter = (key) => typeof (model.get(key)?.value ?? 0) === 'number'
    const key = random.pick(keys.filter(isCounter))
    if (key === undefined) return this.#take(store, options)
    const { write, ttl } = this.#newPut()
    const by = random.pick([1, -7, 0.5, 2 ** 40])
    const { value, expiresAt } = model.get(key) ?? { value: 0, expiresAt: write.expiresAt }
    const promise = through(store, store, 'increment', key, by, { ...options, ttl })
    return { promise, batch: [new Write(key, value + by, expiresAt)], result: value + by }
  }

  #touch(store, options) {
    const { write, ttl = Infinity } = this.#newPut()
    write.value = this.scenario.model.get(write.key)?.value
    const promise = through(store, store, 'touch', write.key, ttl, options)
    return { promise, batch: isLive(write) ? [write] : [], result: isLive(write) }
  }

  #take(store, options) {
    const { random, keys, model } = this.scenario
    const key = random.pick(keys)
    const promise = through(store, store, 'take', key, options)
    return { promise, batch: model.get(key) ? [new Write(key)] : [], result: model.get(key)?.value }
  }

  /** Calls `put` and `remove` for a few keys, and returns the writes that they amount to. */
  #several(put, remove) {
    const { random, keys, model } = this.scenario
    const batch = []
    for (let left = random.below(6); left > 0; left--) {
      if (random.chance(0.65)) {
        const { write, ttl } = this.#newPut()
        put(write, ttl)
        batch.push(write)
      } else {
        const key = random.pick(keys)
        const isPresent = isLive(batch.findLast((write) => write.key === key) ?? model.get(key))
        remove(key, isPresent)
        if (isPresent) batch.push(new Write(key))
      }
    }
    return batch
  }

  #batch(store, options) {
    const operations = []
    const batch = this.#several(
      ({ key, value }, ttl) => operations.push({ type: 'put', ...routeTo(store, key), value, ttl }),
      (key) => operations.push({ type: 'delete', ...routeTo(store, key) }),
    )
    return { promise: store.batch(operations, options), batch, result: undefined }
  }

  #transaction(store, options) {
    const { random, keys, model } = this.scenario
    const isAbandoned = random.chance(0.2)
    const key = random.pick(keys)
    let batch = []
    const promise = store.transaction((tx) => {
      // A write that failed earlier in this turn has been undone already, which the model has yet to hear.
      const compare = this.scenario.hasFaults ? () => {} : assert.deepEqual
      compare(tx.getEntry(key), entryOf(model.get(key)))
      const staged = this.#several(
        ({ key, value }, ttl) =>
          compare([through(store, tx, 'put', key, value, { ttl }), tx.get(key)], [true, value]),
        (key, exists) => compare([through(store, tx, 'delete', key), tx.has(key)], [exists, false]),
      )
      if (isAbandoned) throw new RangeError('abandoned')
      batch = staged
      return 'committed'
    }, options)
    if (!isAbandoned) return { promise, batch, result: 'committed' }
    // Its rejection says nothing of the writes before it, so an empty batch stands in for it.
    const rejected = promise.then(
      assert.fail,
      (error) => error instanceof RangeError || this.scenario.expectFault(error),
    )
    const standIn = store.batch([], options)
    return { promise: standIn.finally(() => rejected), batch, result: undefined }
  }
}
