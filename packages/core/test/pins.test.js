import { expect, test } from 'vitest'
import { Random, SEED } from '../../../test/support/seed.js'
import { Pins } from '../src/time/pins.ts'
import { times } from './stores.js'

test(`pins that end in any order are found as in a plain list (seed ${SEED})`, () => {
  const random = new Random(SEED)
  const pins = new Pins()
  let open = []
  for (let step = 0, version = 0; step < 20_000; step++) {
    if (open.length === 0 || random.chance(step % 2000 < 1000 ? 0.7 : 0.3)) {
      open.push({ version: (version += random.below(3)) })
      pins.add(open.at(-1))
    } else if (random.chance(0.02)) {
      const from = version - random.below(5)
      pins.revokeFrom(from, new Error('undone'))
      for (const pin of open) if (pin.version >= from) pins.remove(pin)
      open = open.filter((pin) => pin.version < from)
    } else {
      pins.remove(open.splice(random.pick([0, random.below(open.length)]), 1)[0])
    }
    const from = version - random.below(1000)
    const until = from + random.below(100)
    const expected = open.find((pin) => pin.version >= from && pin.version < until)
    if (pins.oldestBetween(from, until) !== expected || pins.newest !== (open.at(-1)?.version ?? -1))
      expect.unreachable(`wrong at step ${step}`)
  }
})

test.each([2000, 20_000])('releasing %i pins, oldest first, moves each only a few times', (count) => {
  let moves = 0
  const pins = new Pins()
  const open = times(
    count,
    (version) => new Proxy({ version }, { set: (...to) => (moves++, Reflect.set(...to)) }),
  )
  for (const pin of open) pins.add(pin)
  for (const pin of open) {
    expect(pins.oldestBetween(0, Infinity).version).toBe(pin.version)
    pins.remove(pin)
  }
  expect(moves).toBeLessThan(3 * count)
})
