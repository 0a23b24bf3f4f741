import assert from 'node:assert/strict'
import { writeSync } from 'node:fs'
import { createRequire, syncBuiltinESMExports } from 'node:module'

const require = createRequire(import.meta.url)
const { faker, moment, directory } = JSON.parse(process.argv[2])
const tour = require('../../package/app/tour.cjs')
const now = Date.UTC(2030, 0, 1)

/** What sinon fakes includes `process.nextTick`, `queueMicrotask` and `performance.now`. */
const FAKERS = {
  'node:test'() {
    const { timers } = require('node:test').mock
    timers.enable({ now })
    return { advance: (ms) => timers.setTime(Date.now() + ms), remove: () => timers.reset() }
  },
  sinon() {
    const clock = require('@sinonjs/fake-timers').install({ now })
    return { advance: (ms) => clock.setSystemTime(Date.now() + ms), remove: () => clock.uninstall() }
  },
}

const realImmediate = setImmediate

/** Writes from separate callbacks, as a server's are, must still gather into one group. */
async function assertGathering(db) {
  const order = []
  const write = async () => {
    await new Promise(realImmediate)
    order.push('called')
    await db.put('gathered', 1)
    order.push('resolved')
  }
  await Promise.all([write(), write()])
  assert.deepEqual(order, ['called', 'called', 'resolved', 'resolved'])
}

if (moment === 'after') require('../../../dist/index.cjs')
const fake = FAKERS[faker]()
syncBuiltinESMExports()
const firkin = require('../../../dist/index.cjs')

// Left open, with its timers set: it must not keep the process alive.
const spanning = await firkin.open(`${directory}/spanning`)
await spanning.put('under fakes', 1, { ttl: 3_600_000 })
await assertGathering(spanning)
await tour(firkin, directory, fake.advance)

const unfinished = spanning.put('across', 2)
fake.remove()
await unfinished
await spanning.sync()
await assertGathering(spanning)
await tour(firkin, directory)
writeSync(1, `${JSON.stringify({ event: 'toured' })}\n`)
