import fc from 'fast-check'
import { expect, test } from 'vitest'
import { read } from './import-rows.js'

const ids = (...list) => list.map((id) => ({ id }))
const text = (...documents) => documents.map((document) => JSON.stringify(document)).join('\n')
const PLACES = {
  type: 'FeatureCollection',
  name: 'wells',
  crs: { type: 'name', properties: { name: 'EPSG:4326' } },
  features: ['Old', 'New'].map((name) => ({ type: 'Feature', properties: { name }, geometry: null })),
}

test.each([
  ['GeoJSON', text(PLACES), { key: 'properties.name' }, ['Old', 'New']],
  [
    'the only list that has the key',
    text({ links: [{ to: 1 }], data: ids(1, 2) }),
    { key: 'id' },
    ['1', '2'],
  ],
  ['the list that is named', text({ a: ids(1), b: { 'c.d': ids(2) } }), { key: 'id', rows: 'b.c.d' }, ['2']],
  [
    'each page',
    text({ data: ids(1) }, { data: [] }, { data: ids(2) }),
    { key: 'id', rows: '.data' },
    ['1', '2'],
  ],
  ['an object keyed by id', text({ k: { pets: [1] }, l: { pets: [] } }), {}, ['k', 'l']],
  ['a wrapped object keyed by id', text({ n: 2, users: { k: { a: 1 }, l: { a: 2 } } }), {}, ['k', 'l']],
  ['the members of any object', text({ en: 'one', de: 'eins' }), { rows: '.' }, ['en', 'de']],
  ['lines that have lists in them', text({ a: ids(7, 8, 9) }, { a: [] }), { numberRows: true }, ['1', '2']],
  ['an export of one list', text({ key: 'k', value: ids(1) }), {}, ['k']],
  ['one row that has a list', text({ id: 1, items: [{ sku: 2 }] }), { key: 'id' }, ['1']],
  ['a path', text({ _id: { $oid: 'f0' } }), { key: '_id.$oid' }, ['f0']],
  ['a path through an array', text({ Tags: ['a', 'b'] }), { key: 'tags.1' }, ['b']],
  ['several paths', text({ a: { b: 1 }, c: 'x' }), { key: 'a.b,c' }, ['1,x']],
  ['a field that is named like a path', text({ a: { b: 1 }, 'a.b': 2 }), { key: 'a.b' }, ['2']],
  ['a field that is named like two', text({ a: 1, b: 2, 'a,b': 3 }), { key: 'a,b' }, ['3']],
])('rows and keys are found in %s', async (_, input, flags, expected) => {
  const { keys, error } = await read(input, flags, 5)
  expect({ keys, error }).toEqual({ keys: expected, error: undefined })
})

test.each([
  [text({ a: ids(1), b: { c: ids(2) } }), { key: 'id' }, /any of "a", "b.c". Pick one, as in --rows a\./],
  [text({ a: ids(1) }), { key: 'id', rows: 'b' }, /no array or object at "b". It has "a"/],
  [
    text({ meta: { id: 8 }, result: { id: 9, items: ids(1, 2) } }),
    { key: 'id' },
    /any of "\.", "result.items"/,
  ],
  [text({ a: null }), { key: 'id', rows: 'a' }, /no array or object at "a"/],
  [text({ ...PLACES, name: undefined }), { key: 'name' }, /no field "name".* --key user\.id/],
  [text({ k: { a: 1, pets: ids(1) }, l: { a: 2 } }), {}, /any of "\.", "k.pets"/],
  [text({ _id: { $oid: 'f0' } }), { key: '_id' }, /not .*object.* as in --key user\.id/],
  [text({ k: { a: 1 }, l: { a: 2 } }), { key: 'id' }, /no field "id"/],
  [text({ data: ids(1) }, { data: ids(2) }), { key: 'id' }, /no field "id".* as in --rows data\./],
  [text({ data: [] }), { key: 'id' }, /no field "id".* as in --rows data\./],
  ['id\n1\n', { key: 'id', rows: 'a' }, /--rows is for JSON/],
  ['{"a":\n[{"id":1}', { key: 'id' }, /^Line 1: .* no closing bracket/],
])('%s with %j is refused, and nothing is stored', async (input, flags, message) => {
  expect(await read(input, flags)).toMatchObject({ keys: [], error: expect.stringMatching(message) })
})

test('a page that lacks the rows is refused', async () => {
  expect(await read(text({ data: ids(1) }, { error: 'busy' }), { key: 'id', rows: 'data' })).toMatchObject({
    keys: ['1'],
    error: expect.stringMatching(/^Line 2: .* It has "error"/),
  })
})

test('a list that comes too late to be a candidate is named as left out @long', async () => {
  const early = Array.from({ length: 1000 }, (_, id) => ({ id, padding: 'x'.repeat(20_000) }))
  const { keys, notes } = await read(text({ early, late: ids(1) }), { key: 'id' }, 65_536)
  expect([keys.length, notes]).toEqual([1000, expect.stringContaining('from "early", and left out "late"')])
})

test('any rows come out of any wrapper, wherever a chunk ends @long', async () => {
  const anything = fc.jsonValue({ maxDepth: 3, stringUnit: fc.constantFrom(...'"\\{}[],: \né€a') })
  const parts = [anything, fc.array(anything), anything, fc.nat(2), fc.integer({ min: 1, max: 30 })]
  await fc.assert(
    fc.asyncProperty(...parts, async (before, members, after, indent, chunkBytes) => {
      const input = JSON.stringify({ before, rows: { ...members }, after }, null, indent)
      const { values, error } = await read(input, { rows: 'rows' }, chunkBytes)
      const asDoubles = (_, value) => (typeof value === 'bigint' ? Number(value) : value)
      expect([JSON.stringify(values, asDoubles), error]).toEqual([JSON.stringify(members), undefined])
    }),
  )
})

test.each([
  [text(PLACES), { key: 'name' }, /use --rows features.*--keep-doubtful/],
  [text({ data: [[1, 2]] }), { numberRows: true }, /use --rows.*--keep-doubtful/],
])('%s with %j is one row only with --keep-doubtful', async (input, flags, message) => {
  expect(await read(input, flags)).toMatchObject({ keys: [], error: expect.stringMatching(message) })
  expect((await read(input, { ...flags, keepDoubtful: true })).values).toEqual([JSON.parse(input)])
})
