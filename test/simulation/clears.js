import assert from 'node:assert/strict'
import { checkEntries, checkSize, pairsIn, randomRange } from './checks.js'
import { noteUse } from './coverage.js'
import { sortedPairs, Write } from './model.js'
import { Burst } from './writes.js'

/** More keys than a clear deletes in one batch. */
const CROWD = Array.from({ length: 300 }, (_, index) => `m${index}`)

/**
 * Calls `clear` among other calls, none waiting for another. In the model a clear is a run of deletes, in range
 * order, that takes its place among the writes at the call. A crash or a fault may cut the run short.
 */
export class RacingClears {
  constructor(scenario) {
    this.scenario = scenario
  }

  async race() {
    const { scenario } = this
    const { random, writes, features, machine, model } = scenario
    if (random.chance(0.04)) await writes.putAll(CROWD)
    const burst = new Burst()
    const clears = []
    const write = () => writes.issue(burst)
    const clear = () => this.#clear(burst, clears)
    const some = (most, calls) => Array.from({ length: random.below(most + 1) }, () => random.pick(calls))
    // The model cannot foresee where a write falls among the slices of a large clear. See crash/large-clears for those.
    const writing = model.writesTo(CROWD[0]).length > 0 ? [] : [write, write, write, clear]
    const later = some(5, [...writing, () => this.#read(), () => scenario.sync()])
    const calls = Promise.all([...some(2, [write]), clear, ...later].map((call) => call()))
    if (features.crashes && random.chance(0.25)) {
      await Promise.race([calls, machine.clock.idle(random.pick([0, 0.1, 1, 3]))])
      return scenario.crash()
    }
    await calls
    // After a failed sync, only reopening tells what was kept.
    if (!scenario.store.stats().sync.failed) for (const clear of clears) this.#learnEnd(clear, burst)
    burst.assertInOrder()
  }

  async #clear(burst, clears) {
    const { scenario } = this
    const { store, model, machine, random, writes } = scenario
    const range = random.chance(0.2) ? {} : randomRange(scenario.keys, random)
    const run = pairsIn(model.entries, range).map(([key]) => new Write(key))
    const clear = { run, rank: burst.issued++, failed: false }
    clears.push(clear)
    // The tombstones may reach the disk before the call returns, so the model has them first.
    model.addClear(run, store.version, machine.clock.time)
    model.observe(machine.clock.time)
    const seen = model.rank
    const appendedBefore = writes.appended
    const clearing = store.clear(range)
    burst.owedRecords += run.length - (writes.appended - appendedBefore)
    try {
      await clearing
      noteUse('clear', run.length > 0)
      model.promise(scenario.levelOf(undefined), seen)
    } catch (error) {
      scenario.expectFault(error)
      clear.failed = true
    }
  }

  /** Takes out of the model the deletes that a fault kept a clear from making. */
  #learnEnd({ run, rank, failed }, burst) {
    const { store, model } = this.scenario
    if (burst.firstFailure < rank) return model.retract(run)
    if (!failed) return
    this.scenario.checking = true
    const left = run.filter(({ key }) => (store.getEntry(key)?.version ?? Infinity) < run[0].version)
    this.scenario.checking = false
    assert.deepEqual(left, run.slice(run.length - left.length), 'a clear that fails has deleted a prefix')
    if (left.length > 0) burst.firstFailure = Math.min(burst.firstFailure, rank)
    model.retract(left)
  }

  #read() {
    const { store, model, machine, keys, random } = this.scenario
    const read = random.pick([
      () => checkEntries(store, model, keys),
      () => checkSize(store, model, machine.clock.time),
      () => assert.deepEqual([...store.entries()], sortedPairs(model.entries), 'a range after a clear'),
    ])
    try {
      read()
    } catch (error) {
      // A write that failed earlier in this turn has been undone already, which the model has yet to hear.
      if (!(this.scenario.hasFaults && error instanceof assert.AssertionError))
        this.scenario.expectFault(error)
    }
  }
}
