import { deepStrictEqual } from 'node:assert/strict'
import { Block } from '@firkin/base'
import { decodeCbor, encodeCbor, MAX_SHAPES, MAX_TABLE_BYTES, Shape, ShapeTable } from '@firkin/documents'
import { Draft, RecordView, ValueType, withoutShapes } from '@firkin/record'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { COLLIDING_NAMES } from '../../../test/support/documents.js'
import { SEED } from '../../../test/support/seed.js'
import { Portable } from '../../core/src/values/portable.js'
import { RefusedValue } from '../../core/src/values/refused-value.js'
import { ValueCodec } from '../../core/src/values/value-codec.js'

function newCodec() {
  return new ValueCodec(new ShapeTable())
}

function recordOf(codec, value) {
  const draft = new Draft()
  codec.encode(value, draft, 'key')
  const block = Block.allocate(draft.size)
  draft.writeTo(block, 0, 0)
  const record = new RecordView()
  record.readHeader(block, 0)
  return record
}

/** The record of a value whose names have been seen often enough to be shapes. */
function settledRecordOf(codec, value) {
  for (let times = 0; times < 3; times++) recordOf(codec, value)
  return recordOf(codec, value)
}

/** What comes back by way of JSON or CBOR alone. */
function withoutDocuments(value) {
  try {
    const { value: copy, needsCbor } = new Portable(value)
    return { value: needsCbor ? decodeCbor(encodeCbor(copy)) : JSON.parse(JSON.stringify(copy)) }
  } catch (error) {
    const { code, message } = RefusedValue.explain(error, 'key')
    return { code, message }
  }
}

function withDocuments(codec, value) {
  try {
    return { value: codec.decode(recordOf(codec, value)) }
  } catch ({ code, message }) {
    return { code, message }
  }
}

function namesIn(value) {
  return typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)
    ? Object.entries(value).map(([name, part]) => [name, namesIn(part)])
    : []
}

const ODD_NAMES = [
  ...['', '__proto__', 'constructor', 'toJSON', 'toString', 'hasOwnProperty', 'length', 'values'],
  ...['0', '1', '10', '01', '-1', '1e3', '4294967294', '4294967295', '\ufeff', '\u2028', '\0', '🐎'],
  ...['"', '\\', '`${x}`', '"}; throw 1; ({"', '*/', 'a: globalThis.ran = true, b'],
]
const name = fc.oneof(
  fc.constantFrom('a', 'b', 'c'),
  fc.constantFrom(...ODD_NAMES),
  fc.string({ unit: 'binary' }),
)
const EDGES = [0, 6, 7, 8, 15, 16, 31, 32, 47, 48, 53].flatMap((bits) =>
  [-1, 0, 1].map((off) => 2 ** bits + off),
)
const plainLeaf = fc.oneof(
  fc.constantFrom(null, true, false),
  fc.constantFrom(
    ...EDGES,
    ...EDGES.map((edge) => 0 - edge),
    327.67,
    327.68,
    -327.68,
    214.7483647,
    214.7483648,
  ),
  fc.maxSafeInteger(),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
  fc.tuple(fc.integer(), fc.nat(9)).map(([digits, places]) => digits / 10 ** places),
  fc.string(),
  fc.tuple(fc.string({ unit: 'binary' }), fc.nat(300)).map(([text, times]) => text.repeat(times)),
  fc.tuple(fc.constantFrom('x', 'é', '\x80'), fc.nat(130)).map(([text, times]) => text.repeat(times)),
)

class Instance {
  field = 1
}
const extendedLeaf = fc.oneof(
  fc.constantFrom(undefined, NaN, -0, Infinity, -Infinity),
  fc.date({ noInvalidDate: true }),
  fc
    .constantFrom(...EDGES.filter((edge) => edge < 8.64e15))
    .chain((edge) => fc.constantFrom(new Date(edge), new Date(-edge))),
  fc.bigInt(),
  fc.constantFrom(0n, 2n ** 63n - 1n, 2n ** 63n, -(2n ** 63n), -(2n ** 63n) - 1n, 2n ** 64n, 2n ** 1030n),
  fc.uint8Array(),
  fc.tuple(fc.uint8Array(), fc.nat(3000)).map(([bytes, size]) => Buffer.alloc(size, Buffer.of(1, ...bytes))),
)
const oddLeaf = fc.constantFrom(
  ...[
    undefined,
    NaN,
    -0,
    Infinity,
    1n,
    new Date(5),
    new Map([[1, 2]]),
    Buffer.of(1),
    () => {},
    Symbol(),
    /x/,
  ],
  ...['\ud800', 'a\udc00', `${'a'.repeat(70)}\ud800`, ['\ud83d', '\udc0e'], { '\ud800': 1 }],
  ...[new Instance(), { __proto__: null, a: 1 }, { [Symbol()]: 1 }, Object.assign([1], { [Symbol()]: 1 })],
  ...[Array(1), Object.assign([1], { named: 1 }), Object.assign(Array(1), { named: 1 })],
  ...[
    Object.assign(new Date(5), { named: 1 }),
    Object.create(Date.prototype),
    new Int8Array(1),
    new Uint8ClampedArray(1),
  ],
)

function structureOf(leaf) {
  return fc.letrec((tie) => {
    const member = fc.oneof({ maxDepth: 3 }, leaf, leaf, tie('structure'))
    return {
      structure: fc.oneof(
        fc.array(member, { maxLength: 18 }),
        fc.array(fc.tuple(name, member), { maxLength: 6 }).map(Object.fromEntries),
      ),
    }
  }).structure
}

describe(`beside JSON and CBOR (seed ${SEED})`, () => {
  test.each([
    ['plain data', plainLeaf],
    ['data that JSON lacks', fc.oneof(plainLeaf, extendedLeaf)],
    ['any value', fc.oneof({ arbitrary: plainLeaf, weight: 8 }, extendedLeaf, oddLeaf)],
  ])('%s has the same outcome, whether its names are new or have a shape @long', (_, leaf) => {
    fc.assert(
      fc.property(fc.array(structureOf(leaf), { maxLength: 3 }), (values) => {
        const codec = newCodec()
        for (const value of [...values, ...values, ...values]) {
          const [found, expected] = [withDocuments(codec, value), withoutDocuments(value)]
          deepStrictEqual(found, expected)
          deepStrictEqual(namesIn(found), namesIn(expected))
        }
      }),
      { seed: SEED, numRuns: Number(process.env.FIRKIN_RUNS ?? 300) },
    )
  })

  test('a document is shown as the very JSON or CBOR that its value would have been stored as', () => {
    fc.assert(
      fc.property(structureOf(fc.oneof(plainLeaf, extendedLeaf)), (value) => {
        const codec = newCodec()
        const record = settledRecordOf(codec, value)
        const { value: copy, needsCbor } = new Portable(value)
        fc.pre(needsCbor || record.valueType === ValueType.Document)
        expect(record.valueType).toBe(ValueType.Document)
        deepStrictEqual(withoutShapes(record, codec.shapes), {
          value: Buffer.from(needsCbor ? encodeCbor(copy) : JSON.stringify(copy)),
          valueType: needsCbor ? ValueType.Cbor : ValueType.Json,
        })
      }),
      { seed: SEED, numRuns: Number(process.env.FIRKIN_RUNS ?? 200) },
    )
  })
})

describe('an extended document', () => {
  const flagsOf = (value) => recordOf(newCodec(), value).block.bytes.readUInt16LE(18)

  test.each(
    [new Date(5), Buffer.of(1), Uint8Array.of(1), 1n, undefined, -0, NaN, Infinity].map((leaf) => [leaf]),
  )('with %o has a flag that format 2 lacks, so that older releases refuse its record', (leaf) => {
    expect([flagsOf({ leaf }), flagsOf({ leaf: 1 })]).toEqual([8, 0])
  })

  test('has the bytes that the format gives', () => {
    const record = recordOf(newCodec(), [
      new Date(258),
      undefined,
      -2n,
      2n ** 64n,
      Buffer.of(7),
      Uint8Array.of(),
    ])
    const items = [
      'fe020100000000',
      'ff00',
      'ff02feffffffffffffff',
      'ff0309010000000000000000',
      'ff050107',
      'ff0600',
    ]
    expect(record.copyValue().toString('hex')).toBe(`8000c6${items.join('')}`)
  })

  test('keeps an invalid date', () => {
    const codec = newCodec()
    expect(codec.decode(recordOf(codec, [new Date(NaN)]))[0].getTime()).toBeNaN()
  })

  test('shares no memory with its record', () => {
    const codec = newCodec()
    const value = [1, 5000].flatMap((size) => [Buffer.alloc(size, 1), new Uint8Array(size).fill(1)])
    const record = recordOf(codec, value)
    const found = codec.decode(record)
    record.block.bytes.fill(0)
    deepStrictEqual(found, value)
  })

  test('is refused a lone surrogate in a name, also once the names have a shape', () => {
    const codec = newCodec()
    settledRecordOf(codec, { '\ud800': 1 })
    expect(() => recordOf(codec, { '\ud800': new Date(5) })).toThrow('lone surrogate')
  })
})

test.each([...ODD_NAMES, '\ud800'])('%j is a field name like any other', (name) => {
  const codec = newCodec()
  const value = Object.fromEntries([['first', 1]].concat([[name, { inner: name.length }]]))
  const record = settledRecordOf(codec, value)
  expect(record.valueType).toBe(ValueType.Document)
  expect(codec.shapes.toStored()).toContainEqual(Object.keys(value))
  deepStrictEqual(codec.decode(record), value)
  expect(globalThis.ran).toBeUndefined()
})

test('an object of a known shape takes no bytes for its names', () => {
  const codec = newCodec()
  const sizeWith = (name) => settledRecordOf(codec, { [name]: 1, other: 'text' }).valueSize
  expect(sizeWith('n'.repeat(500))).toBe(sizeWith('n'))
})

test('a long list of objects is a document', () => {
  const codec = newCodec()
  const value = Array.from({ length: 10_000 }, (_, index) => ({ index }))
  const record = recordOf(codec, value)
  expect([record.valueType, codec.decode(record)]).toEqual([ValueType.Document, value])
})

test('a class instance is stored as a document too', () => {
  const codec = newCodec()
  const record = settledRecordOf(codec, new Instance())
  expect([record.valueType, codec.decode(record)]).toStrictEqual([ValueType.Document, { field: 1 }])
})

test.each([
  [
    'more shapes than a document can list',
    Array.from({ length: 40 }, (_, index) => ({ [`name${index}`]: index })),
  ],
  [
    'more fields than a shape can have',
    Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`n${n}`, n])),
  ],
  ['a longer name than a shape can have', { ['n'.repeat(9000)]: 1 }],
  ['text across many windows', Array.from({ length: 500 }, (_, index) => '🐎é'.repeat(index % 40) + index)],
  ['more bytes than a document can have', ['é'.repeat(3 * 2 ** 20), { a: 1 }]],
  ['more bytes than an extended document can have', [Buffer.alloc(3 * 2 ** 20), 'x'.repeat(2 ** 21)]],
  ['one part many times over', Array(100_000).fill({ at: new Date(5) })],
  ['more names than a document can stand for', Array(2000).fill({ ['n'.repeat(4000)]: 1 })],
  ['the deepest nesting', Array.from({ length: 256 }).reduce((inner) => ({ inner }), 1)],
])('a value with %s comes back whole @long', (_, value) => {
  const codec = newCodec()
  deepStrictEqual(codec.decode(settledRecordOf(codec, value)), value)
})

test('of two shapes with one id, the later keeps its names in the document', () => {
  const [first, second] = COLLIDING_NAMES
  expect(new Shape([first]).id).toBe(new Shape([second]).id)
  const codec = newCodec()
  const records = [first, second].map((name) => settledRecordOf(codec, { [name]: 1 }))
  expect(records.map((record) => codec.decode(record))).toEqual([{ [first]: 1 }, { [second]: 1 }])
  expect(codec.shapes.toStored()).toEqual([[first]])
})

test("a shape that has given way to another store's is not used again", () => {
  const [first, second] = COLLIDING_NAMES
  const codec = newCodec()
  settledRecordOf(codec, { [first]: 1 })
  codec.shapes.add(new Shape([second]))
  const values = [{ [first]: 1 }, { [second]: 2 }]
  expect(values.map((value) => codec.decode(settledRecordOf(codec, value)))).toEqual(values)
})

test('what a program adds to Object.prototype is neither stored nor called', () => {
  const codec = newCodec()
  let found
  Object.defineProperty(Object.prototype, 'trap', {
    configurable: true,
    enumerable: true,
    get: () => 1,
    set() {},
  })
  try {
    found = [{ a: 1 }, { trap: 2 }, { trap: 3 }].map((value) => codec.decode(recordOf(codec, value)))
  } finally {
    delete Object.prototype.trap
  }
  expect(found).toStrictEqual([{ a: 1 }, { trap: 2 }, { trap: 3 }])
})

test('a getter or toJSON may encode other values meanwhile, even ones that are refused', () => {
  const codec = newCodec()
  const inner = () => {
    expect(() => recordOf(codec, { text: 'refused', call() {} })).toThrow('value.call')
    return codec.decode(recordOf(codec, { text: 'inner'.repeat(9000) })).text.length
  }
  const instance = new (class {
    toJSON = inner
  })()
  for (let times = 0; times < 3; times++) {
    const withGetter = Object.defineProperty({ before: 'outer' }, 'during', { enumerable: true, get: inner })
    withGetter.after = 'text'
    expect(codec.decode(recordOf(codec, withGetter))).toEqual({
      before: 'outer',
      during: 45_000,
      after: 'text',
    })
    expect(codec.decode(recordOf(codec, ['outer', instance]))).toEqual(['outer', 45_000])
  }
})

test('a getter that changes its object gives a whole value', () => {
  const codec = newCodec()
  settledRecordOf(codec, { a: 1, b: 2, c: 3 })
  const value = {
    get a() {
      delete this.b
      this.d = 4
      return 1
    },
    b: 2,
    c: 3,
  }
  expect(codec.decode(recordOf(codec, value))).toStrictEqual({ a: 1, c: 3 })
})

test('a short string that is kept does not keep the text of a large document alive', () => {
  const codec = newCodec()
  const record = settledRecordOf(codec, {
    id: 'an id of some length',
    text: 'x'.repeat(2 ** 20),
    end: 'a last field of some length',
  })
  expect(record.valueType).toBe(ValueType.Document)
  const used = () => (globalThis.gc(), process.memoryUsage().heapUsed + process.memoryUsage().external)
  const before = used()
  const kept = Array.from({ length: 100 }, () => codec.decode(record)).map(({ id, end }) => [id, end])
  expect((used() - before) / kept.length).toBeLessThan(2 ** 17)
})

describe('objects that are used as maps', () => {
  test('make no shapes, and leave the heap as it was @long', () => {
    const codec = newCodec()
    const draft = new Draft()
    const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed)
    const before = heap()
    for (let index = 0; index < 200_000; index++) codec.encode({ [`user${index}`]: index }, draft, 'key')
    expect(heap() - before).toBeLessThan(2 ** 21)
    expect(codec.shapes.size).toBe(0)
  })

  test('that are each stored a few times leave room for a real shape', () => {
    const codec = newCodec()
    for (let index = 0; index < 5000; index++) settledRecordOf(codec, { [`user${index}`]: index })
    for (let times = 0; times < 20; times++) recordOf(codec, { real: 1 })
    expect(codec.shapes.size).toBeLessThan(20)
    expect(codec.shapes.toStored()).toContainEqual(['real'])
  })

  test.each([
    ['number', 10, ({ size }) => size === MAX_SHAPES],
    ['bytes', 2000, ({ bytes }) => bytes >= MAX_TABLE_BYTES && bytes < MAX_TABLE_BYTES + 2100],
  ])('that recur fill the table only to its limit in %s', (_, length, isAtLimit) => {
    const codec = newCodec()
    const draft = new Draft()
    for (let index = 0; index < (length > 10 ? 150 : 1100); index++) {
      const value = { [`${index}`.padEnd(length, 'n')]: 1 }
      for (let times = 0; times < 300; times++) codec.encode(value, draft, 'key')
    }
    expect(codec.shapes).toSatisfy(isAtLimit)
  })

  test('do not keep the documents that follow them from being shaped', () => {
    const codec = newCodec()
    for (let index = 0; index < 100; index++) {
      const numbered = Object.fromEntries([1, 2, 3, 4].map((rank) => [10 * index + rank, rank]))
      expect(recordOf(codec, numbered).valueType).toBe(ValueType.Json)
    }
    const types = Array.from({ length: 100 }, () => recordOf(codec, { real: 1 }).valueType)
    expect(new Set(types.slice(64))).toEqual(new Set([ValueType.Document]))
  })
})
