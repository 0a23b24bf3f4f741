import assert from 'node:assert/strict'
import { noteUse } from './coverage.js'
import { engines } from './engine.js'
import { Write } from './model.js'

/** More than the largest value, and less than most scenarios' keys come to. */
export const MAX_BYTES = 5200

/** Which keys a cache evicts is its own choice, so the model is told of each batch as the evictor commits it. */
export class Evictions {
  #unsettled = []

  constructor(scenario) {
    const { store, model, machine } = scenario
    const { evictor, writes, context } = engines.get(store)
    const commit = (batch, ...rest) => {
      const run = batch.starts.slice(0, batch.count).map((start) => new Write(keyAt(batch.block, start)))
      if (!scenario.hasFaults)
        for (const { key } of run) assert.ok(model.get(key), `"${key}" was there to evict`)
      const promise = writes.commit(batch, ...rest)
      run.forEach((write, index) => {
        write.version = store.version - run.length + 1 + index
        write.timestamp = machine.clock.time
      })
      model.add(run)
      noteUse('eviction')
      model.observe(machine.clock.time)
      this.#unsettled.push(promise.catch(() => context.writerStats.sync.failed || model.undo(run)))
      return promise
    }
    evictor.parts.writes = Object.create(writes, { commit: { value: commit } })
  }

  async settled() {
    while (this.#unsettled.length > 0) await Promise.all(this.#unsettled.splice(0))
  }
}

/** Of a tombstone without optional fields. */
function keyAt({ bytes }, start) {
  return bytes.toString('utf8', start + 28, start + 28 + bytes.readUInt32LE(start + 8))
}
