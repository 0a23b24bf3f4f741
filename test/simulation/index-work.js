import assert from 'node:assert/strict'
import { noteUse } from './coverage.js'
import { engines } from './engine.js'

/** Counts what a history makes its stores do to their index. One that never leaves memory would test little. */
export class IndexWork {
  /** Of tables that had filled up. A close or a merge flushes a table of any size. */
  flushes = 0
  /** Those that join a run with another, or with a table. */
  compactions = 0
  #watched = new WeakSet()

  get isThorough() {
    return this.flushes > 0 && this.compactions > 0
  }

  /** Counts the work of the store's present index, from now on. */
  watch(store) {
    const { directory } = engines.get(store).contents
    if (this.#watched.has(directory)) return
    this.#watched.add(directory)
    const replace = directory.replace.bind(directory)
    directory.replace = (tables, runs, ...rest) => {
      const wereFull = tables.some(({ isFull }) => isFull)
      replace(tables, runs, ...rest)
      if (wereFull) this.flushes++
      if (runs.length + Math.sign(tables.length) > 1) this.compactions++
      noteUse('runs on disk', this.isThorough)
    }
  }

  assertThorough() {
    const { flushes, compactions } = this
    assert.ok(
      this.isThorough,
      `the history has flushed ${flushes} full tables, and joined runs ${compactions} times`,
    )
  }
}
