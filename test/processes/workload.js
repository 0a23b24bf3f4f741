/** An endless seeded history, which a child writes and its parent replays. */
import { randomDocument } from '../support/documents.js'
import { Random } from '../support/seed.js'

const KEYS = 150
/** The most steps that the child has made and not yet acknowledged. */
export const MAX_STEPS_IN_FLIGHT = 24
/** By the time anyone looks, a key with the first has expired, and one with the second has not. */
export const [BRIEF_TTL, LONG_TTL] = [1, 3_600_000]

/** The child keeps the first for good, and makes and deletes the second again and again. */
export const INDEXES = [
  { name: 'by owner', fields: ['owner'], unique: true },
  { name: 'by rank', fields: ['rank', 'step'], unique: false },
]

/**
 * Each step is the operations of one atomic write. No two steps put the same value. A key that starts with `!s!` is a
 * sub-store's, and a clear has too few keys to be cut into slices.
 */
export function* stepsOf(seed, { ttls, hasIndexes }) {
  const random = new Random(seed)
  const someKey = () => `${random.chance(0.2) ? '!s!' : ''}key:${random.below(1 + random.below(KEYS))}`
  for (let step = 0; ; step++) {
    if (random.chance(0.02)) {
      yield [{ type: 'clear', key: someKey() }]
      continue
    }
    yield Array.from({ length: random.pick([1, 1, 1, 3, 12]) }, () => {
      const key = someKey()
      if (random.chance(0.2)) return { type: 'delete', key }
      const length = random.below(random.chance(0.01) ? 20_000 : 200)
      const text = `${step}:`.padEnd(length, 'firkin')
      const ttl = random.chance(0.2) ? random.pick(ttls) : undefined
      if (random.chance(0.5)) return { type: 'put', key, value: text, ttl }
      const fields = hasIndexes && { owner: key, rank: random.below(5), step }
      return { type: 'put', key, value: { ...randomDocument(random, text), ...fields }, ttl }
    })
  }
}
