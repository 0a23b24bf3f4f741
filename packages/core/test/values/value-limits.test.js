import { encodeCbor } from '@firkin/documents'
import { deepStrictEqual } from 'node:assert/strict'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SEED } from '../../../../test/support/seed.js'
import { CBOR_COSTS, encodedBytes, JSON_COSTS } from '../../src/values/size-limit.js'
import { failure, openStore } from '../stores.js'

class Pair {
  constructor(left, right) {
    this.left = left
    this.right = right
  }
}

class FreshForm {
  #part
  #calls = countingLeaf()
  constructor(part) {
    this.#part = part
  }
  toJSON() {
    return [this.#part, this.#part, this.#calls.content]
  }
}

const LONG = 'n'.repeat(100_000)

/** Each makes a value that holds its argument twice. */
const DOUBLERS = {
  arrays: (part) => [part, part],
  objects: (part) => ({ left: part, right: part }),
  'long field names': (part) => ({ [`${LONG}l`]: part, [`${LONG}r`]: part }),
  Maps: (part) => new Map([[1, part]]).set(2, part),
  Sets: (part) => new Set([[part], [part]]),
  'class instances': (part) => new Pair(part, part),
  'instances with toJSON': (part) => new FreshForm(part),
}

function doubled(part, times, double = DOUBLERS.arrays) {
  return times === 0 ? part : doubled(double(part), times - 1, double)
}

/** A leaf that gives up, rather than let a walk of every path run for hours. */
function countingLeaf(content) {
  let reads = 0
  return {
    get content() {
      if (++reads > 100_000) throw new Error('The walk goes through a shared part again and again.')
      return content
    },
  }
}

const TOO_LARGE = [
  ...Object.entries(DOUBLERS).map(([kind, double]) => [kind, () => doubled(countingLeaf(1), 40, double)]),
  ['arrays around a Date', () => doubled(countingLeaf(new Date(0)), 40)],
  ['arrays after a Date', () => [new Date(0), doubled(countingLeaf(1), 40)]],
  ['one wide array', () => Array(100_000).fill(Array(100_000).fill(countingLeaf(1)))],
  ['only its field names', () => doubled({ [LONG]: countingLeaf(1) }, 12)],
  ['only the digits of its numbers', () => doubled(countingLeaf(Array(8).fill(Math.PI)), 21)],
  ['only the escapes in its text', () => doubled(countingLeaf('\0'.repeat(1000)), 16)],
  ['only the bytes of its Dates', () => doubled(countingLeaf(Array(32).fill(new Date(1.7e12 + 1))), 20)],
  ['only the bytes of its bigints', () => doubled(countingLeaf(1n << 80_000n), 16)],
]

test.each(TOO_LARGE)(
  'a value that is too large by sharing %s is refused without a walk of it all',
  async (_, make) => {
    const db = await openStore()
    await expect(db.put('key', make())).rejects.toThrow(failure('VALUE_TOO_LARGE', '"key"'))
  },
)

test.each([
  ['arrays', 14, 1],
  ['arrays', 12, new Date(5)],
  ['objects', 14, 'leaf'],
  ['long field names', 6, 1],
  ['Maps', 12, 1],
  ['Sets', 11, 1],
])('a value that shares %s and fits comes back whole @long', async (kind, times, leaf) => {
  const db = await openStore()
  const value = doubled([leaf], times, DOUBLERS[kind])
  await db.put('key', value)
  deepStrictEqual(db.get('key'), value)
})

test('a part that is shared with a class instance comes back the same in each place', async () => {
  const db = await openStore()
  const part = Array(5000).fill(new Date(0))
  await db.put('key', [part, new Pair(part, part), part])
  deepStrictEqual(db.get('key'), [part, { left: part, right: part }, part])
})

test('instances that share their JSON form stay apart in a Set and a Map', async () => {
  const db = await openStore()
  const form = Array(5000).fill(1)
  class Same {
    toJSON = () => form
  }
  await db.put('key', [new Set([new Same(), new Same()]), new Map([[new Same(), 1]]).set(new Same(), 2)])
  expect(db.get('key').map(({ size }) => size)).toEqual([2, 2])
})

test.each([1, 1n])('a shared part is refused where it lies too deep (with %o)', async (leaf) => {
  const db = await openStore()
  const wrap = (part) => [part]
  const part = doubled(Array(5000).fill(leaf), 200, wrap)
  await db.put('key', [part, doubled(part, 54, wrap)])
  await expect(db.put('key', [part, doubled(part, 55, wrap)])).rejects.toThrow('nested more than 256 deep')
})

test(`a value is measured to the byte (seed ${SEED}) @long`, () => {
  const text = fc.string({
    unit: fc.oneof(fc.string({ unit: 'binary', maxLength: 1 }), fc.constantFrom('"', '\n', '\0')),
  })
  const plain = fc.array(fc.oneof(fc.jsonValue(), text, fc.constant('\ud800')))
  const rich = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
  })
  fc.assert(
    fc.property(plain, rich, text, (json, other, string) => {
      expect(encodedBytes(json, JSON_COSTS)).toBe(Buffer.byteLength(JSON.stringify(json)))
      const value = [other, string.repeat(30), Buffer.from(string), Array(300).fill(0)]
      expect(encodedBytes(value, CBOR_COSTS)).toBe(encodeCbor(value).length)
    }),
    { seed: SEED, numRuns: 200 },
  )
})

function tagged(tag) {
  return new (class {
    get [Symbol.toStringTag]() {
      return tag
    }
    toJSON() {
      return 'text'
    }
  })()
}

test.each([
  ['Temporal.Instant', globalThis.Temporal?.Now.instant() ?? tagged('Temporal.Instant')],
  ['Temporal.PlainDate', globalThis.Temporal?.Now.plainDateISO() ?? tagged('Temporal.PlainDate')],
  ['Math', Math],
  ['Intl.Locale', new Intl.Locale('cs')],
  ['TextEncoderStream', new TextEncoderStream()],
  ['PerformanceMark', performance.mark('now')],
])('%s is refused, since it would come back changed', async (kind, builtIn) => {
  const db = await openStore()
  await expect(db.put('key', builtIn)).rejects.toThrow(failure('INVALID_ARGUMENT', kind))
  await expect(db.put('key', { at: builtIn })).rejects.toThrow(failure('INVALID_ARGUMENT', 'value.at'))
})

test("a program's own class may name itself, if it has toJSON", async () => {
  const db = await openStore()
  await db.put('key', [tagged('Decimal'), tagged('Shop.Money')])
  expect(db.get('key')).toEqual(['text', 'text'])
})
