import { deepStrictEqual } from 'node:assert/strict'
import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SEED } from '../../../../test/support/seed.js'
import { collect, failure, openStore, reopen } from '../stores.js'

const text = fc.oneof(
  fc.string(),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('__proto__', 'toJSON', 'constructor', '\ufeffa', '1', ''),
)
const leaf = fc.oneof(
  fc.constant(null),
  fc.boolean(),
  fc.double(),
  fc.maxSafeInteger(),
  fc.constantFrom(NaN, -0, Infinity, -Infinity, 2 ** 53, -(2 ** 53), 2 ** 64),
  fc.bigInt(),
  fc.bigInt(-5n, 5n),
  text,
  fc.date({ noInvalidDate: true }),
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  fc.uint8ClampedArray(),
  fc.int8Array(),
  fc.int16Array(),
  fc.uint16Array(),
  fc.int32Array(),
  fc.uint32Array(),
  fc.float32Array(),
  fc.float64Array(),
  fc.bigInt64Array(),
  fc.bigUint64Array(),
)
const { anyValue } = fc.letrec((tie) => {
  const member = fc.oneof(
    { arbitrary: tie('anyValue'), weight: 8 },
    { arbitrary: fc.oneof(fc.constant(undefined), fc.uint8Array()), weight: 1 },
  )
  const few = (item) => fc.array(item, { maxLength: 4 })
  return {
    anyValue: fc.oneof(
      { maxDepth: 3 },
      leaf,
      few(member),
      few(fc.tuple(text, member)).map(Object.fromEntries),
      few(fc.tuple(member, member)).map((entries) => new Map(entries)),
      few(member).map((members) => new Set(members)),
    ),
  }
})

/** Equality takes no notice of the order of a `Map`, a `Set` or an object's fields, and programs do. */
function inOrder(value) {
  if (value instanceof Map || value instanceof Set || Array.isArray(value)) return [...value].map(inOrder)
  return value && Object.getPrototypeOf(value) === Object.prototype ? inOrder(Object.entries(value)) : value
}

test(`a value of any kind comes back as it went in, in its order (seed ${SEED}) @long`, async () => {
  const db = await openStore()
  const json = fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value)))
  await fc.assert(
    fc.asyncProperty(fc.oneof(anyValue, anyValue, leaf, json), async (value) => {
      const staged = await db.transaction((tx) => tx.put('staged', value) && [tx.get('staged')])
      await db.put('key', value)
      for (const found of [staged[0], db.get('key'), db.get('staged')]) {
        deepStrictEqual(found, value)
        deepStrictEqual(inOrder(found), inOrder(value))
      }
    }),
    { seed: SEED, numRuns: 500 },
  )
})

test('null, empty and false-like values are values, by every way of reading, after a reopen', async () => {
  const values = [
    null,
    '',
    Buffer.alloc(0),
    0,
    -0,
    NaN,
    false,
    0n,
    [],
    {},
    new Map(),
    new Set(),
    'null',
    '\ud800',
    '\ufeff',
  ]
  const keys = values.map((_, index) => String.fromCharCode(97 + index))
  let db = await openStore()
  await db.batch(values.map((value, index) => ({ type: 'put', key: keys[index], value })))
  db = await reopen(db)
  expect(keys.filter((key) => db.has(key))).toEqual(keys)
  expect(await db.getMany(keys)).toStrictEqual(values)
  expect(keys.map((key) => db.get(key))).toStrictEqual(values)
  expect(keys.map((key) => db.history(key)[0].value)).toStrictEqual(values)
  expect(await collect(db.values())).toStrictEqual(values)
  expect((await collect(db.scan())).map(([, value]) => value)).toStrictEqual(values)
  expect((await collect(db.changes())).map(({ value }) => value)).toStrictEqual(values)
})

class Point {
  x = 1
  skipped = undefined
  since = new Date(0)
}
const shared = { a: 1 }

test.each([
  ['a Uint8Array', Uint8Array.of(1, 2), Buffer.of(1, 2)],
  ['a typed array over part of a buffer', Int16Array.of(1, 2, 3).subarray(1, 2), Int16Array.of(2)],
  ['a class instance', new Point(), { x: 1, skipped: undefined, since: new Date(0) }],
  [
    'an instance with toJSON',
    [
      new (class {
        toJSON = () => 'form'
      })(),
    ],
    ['form'],
  ],
  [
    'a Map and bytes in a class instance',
    Object.assign(new Point(), { x: new Map([[1, Buffer.of(2)]]) }),
    { ...new Point(), x: new Map([[1, Buffer.of(2)]]) },
  ],
  ['an object without a prototype', Object.assign(Object.create(null), { a: 1n }), { a: 1n }],
  ['an object that holds another twice', [shared, shared, 1n], [{ a: 1 }, { a: 1 }, 1n]],
  [
    'data from another realm',
    runInNewContext('({ list: [new Date(5), new Map([[1, NaN]])] })'),
    { list: [new Date(5), new Map([[1, NaN]])] },
  ],
  ['a distant Date', new Date('-137416-04-19T10:32:30.072Z'), new Date('-137416-04-19T10:32:30.072Z')],
  ['an invalid Date', [new Date(NaN)], [new Date(NaN)]],
  ['a lone surrogate in plain data', { '\udc00': '\ud800' }, { '\udc00': '\ud800' }],
])('%s comes back plain', async (_, value, expected) => {
  const db = await openStore()
  await db.put('key', value)
  expect(db.get('key')).toStrictEqual(expected)
})

const cycle = { list: [] }
cycle.list.push(cycle)

test.each([
  ['undefined', undefined, 'undefined'],
  ['a function', { a: [0, { b() {} }] }, 'value.a[1].b'],
  ['a symbol', { 'odd name': Symbol() }, 'value.(field 0)'],
  ['a symbol as a key', { a: { [Symbol()]: 1 } }, 'value.a'],
  ['a cycle', cycle, 'value.list[0]'],
  ['a RegExp', new Map([['k', /x/]]), 'value.values()[0]'],
  ['an Error', { a: new Error() }, 'value.a'],
  ['a Promise', { a: Promise.resolve() }, 'value.a'],
  ['a WeakMap', { a: new WeakMap() }, 'value.a'],
  ['a URL', { a: new URL('file:///') }, 'value.a'],
  ['an ArrayBuffer', { a: new ArrayBuffer(1) }, 'value.a'],
  ['a DataView', { a: new DataView(new ArrayBuffer(1)) }, 'value.a'],
  ['a boxed number', { a: Object(1) }, 'value.a'],
  ['an iterator', { a: [].values() }, 'value.a'],
  ['an array with holes', { a: new Array(2) }, 'value.a'],
  ['an array with named properties', { a: 'x'.match(/x/) }, 'value.a'],
  ['a Map with properties', { a: Object.assign(new Map(), { name: 'lost' }) }, 'value.a'],
  ['a function in a class instance', { a: Object.assign(new Point(), { f() {} }) }, 'value.a.f'],
  ['a class instance without fields', { a: new (class {})() }, 'value.a'],
  ['a toJSON that returns nothing', { a: Object.assign(new Point(), { toJSON() {} }) }, 'value.a'],
  ['a lone surrogate beside what needs CBOR', { a: '\ud800', b: 1n }, 'value.a'],
])('%s is refused with its key and path', async (_, value, path) => {
  const db = await openStore()
  await db.put('the key', 'old')
  const refused = db.put('the key', value)
  await expect(refused).rejects.toThrow(failure('INVALID_ARGUMENT', path))
  await expect(refused).rejects.toThrow('the key')
  expect(db.getEntry('the key')).toMatchObject({ value: 'old', version: db.version })
})

test('bytes that were transferred away are refused, and the writes beside them are kept', async () => {
  const db = await openStore()
  const bytes = new Uint8Array(8)
  structuredClone(bytes, { transfer: [bytes.buffer] })
  const beside = db.put('beside', 1)
  await expect(db.put('key', bytes)).rejects.toThrow(failure('INVALID_ARGUMENT', '"key"'))
  expect(await beside).toBe(true)
})

test('an error from a getter is the cause of the refusal', async () => {
  const db = await openStore()
  const cause = new Error('from the getter')
  const value = {
    get a() {
      throw cause
    },
  }
  await expect(db.put('key', value)).rejects.toMatchObject({ code: 'FIRKIN_INVALID_ARGUMENT', cause })
})

test('a getter may use the store while its object is being stored', async () => {
  const db = await openStore()
  const value = {
    get a() {
      void db.put('inner', new Set(['written']))
      return db.get('inner')
    },
  }
  await db.put('outer', value)
  expect([...db.entries()]).toEqual([
    ['inner', new Set(['written'])],
    ['outer', { a: new Set(['written']) }],
  ])
})

const MUTABLE = [
  ['bytes', () => Buffer.from('abc'), (value) => value.fill(0)],
  ['large bytes', () => Buffer.alloc(70_000, 1), (value) => value.fill(0)],
  ['plain data', () => ({ list: [1] }), (value) => value.list.push(2)],
  [
    'nested bytes',
    () => [Buffer.of(1), Uint8Array.of(1), Float64Array.of(1)],
    (value) => value.forEach((part) => part.fill(0)),
  ],
]

test.each(MUTABLE)('a value of %s is copied before the write returns', async (_, make, spoil) => {
  const db = await openStore()
  const values = [make(), make(), make()]
  const pending = [
    db.put('a', values[0]),
    db.batch([{ type: 'put', key: 'b', value: values[1] }]),
    db.transaction((tx) => {
      tx.put('c', values[2])
      spoil(values[2])
      spoil(tx.get('c'))
    }),
  ]
  values.forEach(spoil)
  await Promise.all(pending)
  deepStrictEqual([...db.values()], [make(), make(), make()])
})

test.each(MUTABLE)('a value of %s that was read belongs to the caller', async (_, make, spoil) => {
  const db = await openStore()
  const written = db.put('key', make())
  const kept = [db.get('key')]
  spoil(db.get('key'))
  await written
  kept.push(db.get('key'))
  const [first, second] = await db.getMany(['key', 'key'])
  kept.push(second)
  ;[first, db.get('key'), db.getEntry('key').value, ...db.values(), ...(await collect(db.values()))].forEach(
    spoil,
  )
  kept.push(db.get('key'))
  await db.put('key', 'x'.repeat(1000))
  await db.merge()
  for (const value of kept) deepStrictEqual(value, make())
})
