import { expect, test } from 'vitest'
import { newMachine } from '../simulation/fixtures.js'

test.each(['a table', 'a run'])(
  'a long past in %s is read by time, though the clock was turned back',
  async (layer) => {
    const machine = newMachine()
    const start = machine.clock.time
    const options = { history: true, sync: false }
    let db = await machine.open(options)
    // Only a few versions in the middle are from before the others.
    for (let count = 0; count < 2000; count++) {
      machine.clock.time = count >= 1500 && count < 1503 ? start - 1000 : start
      void db.put('key', count)
    }
    await db.sync()
    if (layer === 'a run') db = await db.close().then(() => machine.open(options))
    expect(db.get('key', { atTime: start - 500 })).toBe(1502)
  },
)
