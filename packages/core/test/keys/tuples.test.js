import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { effort } from '../../../../test/support/effort.js'
import { SEED } from '../../../../test/support/seed.js'
import { decodeTuple, encodeTuple } from '../../src/keys/tuple.ts'
import { collect, failure, openStore, reopen, UPHEAVALS } from '../stores.js'

const TUPLES = { keyEncoding: 'tuple' }
const encode = (tuple) => encodeTuple(tuple, Buffer.alloc(0), 'A key')
const decode = (bytes) => decodeTuple(bytes, 0, bytes.length)

const awkwardBytes = fc.array(fc.constantFrom(0, 1, 2, 3, 4, 5, 0x21, 0x7f, 0x80, 0xff), { maxLength: 12 })
const part = fc.oneof(
  awkwardBytes.map((bytes) => Buffer.from(bytes.slice(0, 3))),
  fc.string({
    unit: fc.constantFrom('\0', '\x01', '\x02', 'a', 'é', '\ufeff', '\uffff', '😀'),
    maxLength: 3,
  }),
  fc.string({ unit: 'binary', maxLength: 8 }),
  fc.double({ noNaN: true }).map((number) => number + 0),
  fc.integer({ min: -2, max: 2 }),
  fc.bigInt(),
  fc.bigInt({ min: -300n, max: 300n }),
  fc.boolean(),
  fc.constant(null),
  fc.date({ noInvalidDate: true }),
)
const tuple = fc.array(part, { maxLength: 4 })
/** Random tuples seldom share a part, so most pairs would be told apart by their first. */
const pair = fc.tuple(tuple, tuple, tuple).map(([common, a, b]) => [common.concat(a), common.concat(b)])

function compareParts(a, b) {
  const rank = (part) => [Buffer, String, Number, BigInt, Boolean, undefined, Date].indexOf(part?.constructor)
  if (rank(a) !== rank(b)) return Math.sign(rank(a) - rank(b))
  if (rank(a) < 2) return Buffer.compare(Buffer.from(a), Buffer.from(b))
  return a < b ? -1 : a > b ? 1 : 0
}

function compare(a, b) {
  const orders = a.slice(0, b.length).map((part, index) => compareParts(part, b[index]))
  return orders.find((order) => order !== 0) ?? Math.sign(a.length - b.length)
}

describe(`the bytes of a tuple (seed ${SEED})`, () => {
  const check = (...args) => fc.assert(fc.property(...args), { seed: SEED, numRuns: effort(500, 3000) })

  test('give it back, and never start with "!"', () => {
    check(tuple, (tuple) => {
      expect(decode(encode(tuple))).toEqual(tuple)
      expect(encode(tuple)[0]).not.toBe(0x21)
    })
  })

  test('sort as it does', () => {
    check(pair, ([a, b]) => encode(a).compare(encode(b)) === compare(a, b))
  })

  test('start exactly the tuples that extend it', () => {
    check(pair, ([a, b]) => {
      const start = encode(b).subarray(0, encode(a).length)
      return start.equals(encode(a)) === (compare(a, b.slice(0, a.length)) === 0)
    })
  })

  test('are the only ones that are taken for it', () => {
    const altered = fc.tuple(tuple, fc.nat(), fc.nat(255)).map(([tuple, at, byte]) => {
      const bytes = encode([...tuple, true])
      bytes[at % bytes.length] = byte
      return bytes
    })
    check(fc.oneof(awkwardBytes.map(Buffer.from), altered), (bytes) => {
      const tuple = decode(bytes)
      return tuple === undefined || encode(tuple).equals(bytes)
    })
    for (const hex of ['037fffffffffffffff', '03fff8000000000000', '04800100', '047fffff', '02ff00', '0101'])
      expect(decode(Buffer.from(hex, 'hex')), hex).toBeUndefined()
  })

  test('are those of the file format', () => {
    expect(encode([Buffer.of(0, 1, 2), 'é', 1, -1, 0n, 256n, -1n, false, true]).toString('hex')).toBe(
      ['01010101020200', '02c3a900', '03bff0000000000000', '03400fffffffffffff']
        .concat('048000', '0480020100', '047ffffe', '05', '06')
        .join(''),
    )
  })
})

test.each(UPHEAVALS)('a store gives its tuples in order after %s', async (_, upheaval) => {
  const keys = [[], [Buffer.of(9)], ['a'], ['a', -Infinity], ['a', 2], ['a', 10], ['a\0'], [1], [-5n], [true]]
  keys.push([null], [new Date(-1)], [new Date(0), null], [new Date(8.64e15)])
  let db = await openStore(TUPLES)
  await Promise.all(keys.toReversed().map((key) => db.put(key, key.length)))
  db = await upheaval(db)
  expect([...db.keys()]).toEqual(keys)
  expect(await collect(db.keys({ reverse: true }))).toEqual(keys.toReversed())
  expect((await collect(db.scan())).map(([key]) => key).sort(compare)).toEqual(keys)
  expect(await db.getMany(keys)).toEqual(keys.map((key) => key.length))
})

test('a prefix matches whole parts, and the tuple itself, in ranges, counts, feeds and clears', async () => {
  const events = (await openStore()).sub('events', TUPLES)
  const inside = [['a'], ['a', ''], ['a', 1], ['a', true, 1]]
  const outside = [[''], ['a\0'], ['ab'], ['b', 1]]
  await events.batch([...inside, ...outside].map((key) => ({ type: 'put', key, value: 1 })))
  const range = { prefix: ['a'] }
  expect([...events.keys(range)]).toEqual(inside)
  expect([...events.keys({ ...range, gt: ['a', ''], lte: ['a', true] })]).toEqual([['a', 1]])
  expect(events.count(range)).toBe(4)
  expect((await collect(events.changes(range))).map(({ key }) => key)).toEqual(inside)
  await events.clear(range)
  expect([...events.keys()]).toEqual(outside)
})

test('transactions, snapshots and the history take tuples, and -0 is 0', async () => {
  const db = await openStore({ ...TUPLES, history: true })
  await db.transaction((tx) => tx.put(['n', -0], (tx.get(['n', 0]) ?? 0) + 1))
  const snapshot = db.snapshot()
  await db.increment(['n', 0])
  expect([...snapshot.entries({ prefix: ['n'] })]).toEqual([[['n', 0], 1]])
  expect(db.history(['n', 0]).map(({ value }) => value)).toEqual([2, 1])
})

test('a stored key that is no tuple comes back as a Buffer, which then names it', async () => {
  let db = await openStore()
  await db.put('text', 1)
  db = await reopen(db, TUPLES)
  await db.sub('sub').put('k', 2)
  const keys = [...db.keys()]
  expect(keys).toEqual([Buffer.from('!sub!k'), Buffer.from('text')])
  expect(await db.getMany(keys)).toEqual([2, 1])
})

test('what is no tuple is refused, with the part at fault', async () => {
  const db = await openStore(TUPLES)
  for (const part of [NaN, undefined, {}, ['nested'], new Date(NaN), '\ud800', Symbol()])
    await expect(db.put(['a', part], 1)).rejects.toThrow(failure('INVALID_ARGUMENT', 'part 1'))
  expect(() => db.get('a')).toThrow(failure('INVALID_ARGUMENT', 'must be an array'))
  expect(() => db.keys({ gte: 'a' })).toThrow(failure('INVALID_ARGUMENT', '"gte"'))
  for (const part of ['x'.repeat(4095), '日'.repeat(4000), Buffer.alloc(2048), 1n << 40_000n])
    expect(() => db.get([part])).toThrow(failure('KEY_TOO_LARGE'))
  await db.put(['x'.repeat(4094)], 1)
  expect(db.size).toBe(1)
  const plain = await openStore()
  await expect(plain.put(['a'], 1)).rejects.toThrow(failure('INVALID_ARGUMENT'))
})
