/** The options that each write accepts. */
import {
  aBoolean,
  anInteger,
  aNumber,
  describe,
  guard,
  invalidArgument,
  oneOf,
  type Rule,
} from '@firkin/base'
import type { Keyspace } from '../keys/index.js'
import { aLifetime } from '../settings/index.js'

const anything: Rule = { expected: 'anything', accepts: () => true }
const sync = aBoolean
const ifVersion = guard({ ...anInteger(0), expected: 'a version, or 0 for a key that is absent' })
/** A bound or a limit that is `undefined` by mistake would clear too much. `keyRangeOf` checks their values. */
const bound = guard({ ...anything, expected: 'a key' })
const limit = guard({ ...anything, expected: 'a number' })

function rulesWith(ttl: Rule) {
  return {
    write: { sync },
    put: { ttl, ifVersion, sync },
    delete: { ifVersion, sync },
    increment: { ttl: aLifetime, sync },
    clear: { prefix: bound, gt: bound, gte: bound, lt: bound, lte: bound, limit, reverse: aBoolean, sync },
    batchItem: { type: oneOf('put', 'delete'), key: anything, value: anything, ttl, sub: anything },
    transactionPut: { ttl, ifVersion },
    transactionDelete: { ifVersion },
    transactionIncrement: { ttl: aLifetime },
  }
}

const STORE_RULES = rulesWith(
  aNumber('a finite number of milliseconds above 0', (ms) => ms > 0 && ms < Infinity),
)
/** In a sub-store, `ttl: Infinity` overrides the sub-store's own `ttl`. */
const SUB_STORE_RULES = rulesWith(aLifetime)

export function rulesIn(space: Keyspace): typeof STORE_RULES {
  return space.isRoot ? STORE_RULES : SUB_STORE_RULES
}

export function checkAmount(by: unknown): asserts by is number {
  if (!Number.isFinite(by)) throw invalidArgument(`increment needs a finite number, not ${describe(by)}.`)
}
