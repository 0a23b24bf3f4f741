import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { Random, SEED } from '../../../../test/support/seed.js'
import {
  collect,
  entriesOf,
  failure,
  fill,
  keyOf,
  openStore,
  reopen,
  SMALL,
  times,
  until,
  valueOf,
} from '../stores.js'

async function storeWith(keys, options) {
  const db = await openStore(options)
  await db.batch([...keys].map((key) => ({ type: 'put', key, value: key })))
  return db
}

test.each([
  [undefined, 'a b ba bb c'],
  [{ prefix: 'b' }, 'b ba bb'],
  [{ prefix: '' }, 'a b ba bb c'],
  [{ gt: 'b', lte: 'c' }, 'ba bb c'],
  [{ gte: 'b', lt: 'c' }, 'b ba bb'],
  [{ lt: '' }, ''],
  [{ gte: 'c', lte: 'a' }, ''],
  [{ prefix: 'b', reverse: true, limit: 2 }, 'bb ba'],
  [{ limit: 0 }, ''],
  [{ limit: Infinity, gt: undefined }, 'a b ba bb c'],
])('the range %j holds "%s", by either kind of loop', async (range, listed) => {
  const db = await storeWith(['bb', 'c', 'a', 'ba', 'b'])
  const keys = listed.split(' ').filter(Boolean)
  const expected = { keys, values: keys, entries: keys.map((key) => [key, key]) }
  for (const [call, items] of Object.entries(expected)) {
    expect(await collect(db[call](range))).toEqual(items)
    expect([...db[call](range)]).toEqual(items)
  }
})

test(`any mix of bounds selects the keys that meet them all (seed ${SEED}) @long`, async () => {
  const random = new Random(SEED)
  const someKey = (longest) =>
    Buffer.from(times(random.below(longest + 1), () => random.pick([0, 1, 0xfe, 0xff])))
  const sorted = [...new Set(times(3000, () => someKey(8).toString('hex')))].sort()
  const db = await storeWith(
    sorted.map((key) => Buffer.from(key, 'hex')),
    { keyEncoding: 'binary' },
  )
  const meets = {
    prefix: (key, bound) => key.startsWith(bound),
    gt: (key, bound) => key > bound,
    gte: (key, bound) => key >= bound,
    lt: (key, bound) => key < bound,
    lte: (key, bound) => key <= bound,
  }
  for (let run = 0; run < 300; run++) {
    const range = { reverse: random.chance(0.5), limit: random.pick([1, 20, Infinity]) }
    let expected = range.reverse ? sorted.toReversed() : sorted
    for (const name of Object.keys(meets).filter(() => random.chance(0.35))) {
      const bound = (range[name] = someKey(3)).toString('hex')
      expected = expected.filter((key) => meets[name](key, bound))
    }
    const found = Array.from(db.keys(range), (key) => key.toString('hex'))
    expect(found.join(), JSON.stringify(range)).toBe(expected.slice(0, range.limit).join())
  }
})

test('a range that makes no sense is refused at the call', async () => {
  const db = await openStore()
  for (const range of ['a', null, { gt: 1 }, { prefix: '\ud800' }, { limit: 1.5 }, { reverse: 1 }]) {
    expect(() => db.keys(range)).toThrow(failure('INVALID_ARGUMENT'))
  }
})

test('bounds are copied at the call', async () => {
  const db = await storeWith(['a', 'b', 'c'])
  const range = { gte: Buffer.from('b'), lte: Buffer.from('b') }
  const keys = db.keys(range)
  range.gte.write('a')
  range.lte.write('c')
  expect([...keys]).toEqual(['b'])
})

test.each([
  ['for…of', (db) => db.entries(), Array.from],
  ['for await', (db) => db.entries(), collect],
  ['a scan', (db) => db.scan(), async (scan) => (await collect(scan)).sort()],
])(
  '%s shows the store as of the call, whatever is written and merged before it is read',
  async (_, make, read) => {
    const db = await openStore(SMALL)
    const filled = fill(db, 200)
    const iterator = make(db)
    await Promise.all([filled, fill(db, 100, 1), db.put('added', 1), db.clear({ gte: keyOf(150) })])
    await db.merge()
    expect(await read(iterator)).toEqual(entriesOf(200))
  },
)

test('a loop may rewrite, delete and add keys as it goes', async () => {
  const db = await openStore()
  await fill(db, 2000)
  const seen = []
  for (const entry of db.entries()) {
    void db.delete(entry[0])
    void db.put(`${entry[0]}+`, 1)
    void db.put(keyOf(seen.push(entry)), 'rewritten')
  }
  expect(seen).toEqual(entriesOf(2000))
})

test('a scan gives each live key once, in the order of writing', async () => {
  const db = await storeWith(['c', 'a', 'd', 'b'])
  await Promise.all([db.put('a', 'again'), db.delete('d')])
  expect(await collect(db.scan())).toEqual([
    ['c', 'c'],
    ['b', 'b'],
    ['a', 'again'],
  ])
})

test(`the order holds while it grows, shrinks and grows again (seed ${SEED}) @long`, async () => {
  const random = new Random(SEED)
  const db = await openStore()
  const model = new Set()
  const put = (key) => model.add(key) && db.put(key, 0)
  const remove = (key) => model.delete(key) && db.delete(key)
  for (const step of [
    () => [],
    () => times(3000, (index) => put(`up${keyOf(index)}`)),
    () => times(3000, (index) => put(`down${keyOf(3000 - index)}`)),
    () => times(15_000, () => put(keyOf(random.below(100_000)))),
    () => [...model].filter(() => random.chance(0.95)).map(remove),
    () => times(5000, () => put(keyOf(random.below(100_000)))),
    () => [...model].map(remove),
    () => times(1000, () => put(keyOf(random.below(100_000)))),
  ]) {
    await Promise.all(step())
    const sorted = [...model].sort()
    expect([...db.keys()].join()).toBe(sorted.join())
    await db.merge()
    expect([...db.keys({ reverse: true })].join()).toBe(sorted.toReversed().join())
    const middle = sorted.length >> 1
    expect([...db.keys({ gte: sorted[middle], limit: 3 })]).toEqual(sorted.slice(middle, middle + 3))
  }
})

test('keys that share thousands of bytes, or are prefixes of each other, sort right', async () => {
  const stem = 'p'.repeat(4000)
  const keys = [
    ...times(600, (index) => stem + ((index * 7919) % 1000)),
    ...times(90, (length) => stem + '\0'.repeat(length)),
    ...times(200, (length) => 'p'.repeat(length)),
  ]
  const db = await storeWith(keys.filter((_, index) => index % 2 === 0))
  const brief = (keys) => Array.from(keys, (key) => key.replace(stem, '…'))
  expect([...db.keys({ limit: 1 })]).toEqual([''])
  await Promise.all(keys.map((key) => db.put(key, 0)))
  expect(brief(db.keys())).toEqual(brief(keys.toSorted()))
  expect(brief((await reopen(db)).keys())).toEqual(brief(keys.toSorted()))
})

test(`for await builds the order beside writes, and misses none of them (seed ${SEED}) @long`, async () => {
  const random = new Random(SEED)
  const model = new Set(times(80_000, (index) => keyOf(2 * index)))
  const db = await storeWith(model)
  let first
  void collect(db.keys({ limit: 500 })).then((keys) => (first = keys))
  let turns = 0
  for (; !first; turns++) {
    for (let count = 0; count < 200; count++) {
      const key = keyOf(random.below(160_000))
      void (model.delete(key) ? db.delete(key) : model.add(key) && db.put(key, 0))
    }
    await nextTurn()
  }
  expect(turns).toBeGreaterThan(1)
  expect(first).toEqual(times(500, (index) => keyOf(2 * index)))
  expect([...db.keys()].join() === [...model].sort().join()).toBe(true)
})

test('the index shrinks after mass deletes, under an iterator that is half read @long', async () => {
  const db = await openStore()
  await fill(db, 30_000)
  expect([...db.keys({ limit: 1 })]).toEqual([keyOf(0)])
  const { indexBytes } = db.stats()
  await Promise.all(times(30_000, (index) => index % 100 !== 0 && db.delete(keyOf(index))))
  const entries = db.entries()
  const front = times(150, () => entries.next().value)
  await until(() => db.stats().indexBytes < indexBytes / 3)
  const survivors = times(300, (index) => [keyOf(100 * index), valueOf(100 * index)])
  expect([...front, ...entries]).toEqual(survivors)
  expect([...(await reopen(db)).entries()]).toEqual(survivors)
})

test('clear deletes what its range holds, and without one everything', async () => {
  const db = await storeWith(['a', 'b1', 'b2', 'b3', 'c'])
  await db.clear({ prefix: 'b', reverse: true, limit: 2 })
  expect([[...db.keys()], db.version]).toEqual([['a', 'b1', 'c'], 7])
  await db.clear()
  expect((await reopen(db)).size).toBe(0)
})

test('clear spares what is written after its call', async () => {
  const db = await openStore()
  await fill(db, 3000)
  await Promise.all([db.clear(), db.put(keyOf(2999), 'again'), db.put('new', 1)])
  expect([...db.entries()]).toEqual([
    [keyOf(2999), 'again'],
    ['new', 1],
  ])
})
