/** An endless seeded history, which a child writes and its parent replays. */
import { randomDocument } from '../support/documents.js'
import { Random } from '../support/seed.js'

const KEYS = 150
/** The most steps that the child has made and not yet acknowledged. */
export const MAX_STEPS_IN_FLIGHT = 24

/** Each step is the operations of one atomic write. No two steps put the same value. */
export function* stepsOf(seed) {
  const random = new Random(seed)
  for (let step = 0; ; step++) {
    yield Array.from({ length: random.pick([1, 1, 1, 3, 12]) }, () => {
      const key = `key:${random.below(1 + random.below(KEYS))}`
      if (random.chance(0.2)) return { type: 'delete', key }
      const length = random.below(random.chance(0.01) ? 20_000 : 200)
      const text = `${step}:`.padEnd(length, 'firkin')
      return { type: 'put', key, value: random.chance(0.5) ? text : randomDocument(random, text) }
    })
  }
}
