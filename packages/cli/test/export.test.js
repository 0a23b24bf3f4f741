import { inspect } from 'node:util'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ExactJson } from '../src/json/exact.ts'
import { stringify, untag } from '../src/json/tagged.ts'
import { firkin, jsonLinesOf, newPath, open, readStore, run, storeWith } from './firkin.js'

/** Tells apart all that equality matchers let pass: classes, field order, `-0`, an own `__proto__`. */
const exactly = (value) => inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null })

const VALUES = [
  '',
  'lone \ud800 surrogate',
  'line\r\nends\u2028and\x85controls\x7f',
  null,
  [0, -0, NaN, Infinity, -Infinity, 2 ** 53, 2 ** 60, 1e20, 1e300, 5e-324, 0.1 + 0.2],
  2 ** 60,
  [1n, -(2n ** 80n)],
  Buffer.alloc(0),
  Buffer.from([0, 255]),
  { buffer: Buffer.from('a'), array: Uint8Array.of(1), gap: undefined, list: [undefined] },
  [Float32Array.of(1.5, NaN), BigInt64Array.of(-1n), Uint8ClampedArray.of(9), new Int16Array(0)],
  [new Date(1), new Date(-8.64e15)],
  new Map([[{ $map: 1 }, new Set([new Date(0), 1n])]]),
  [{ $bytes: 'AA==' }, { $object: { $undefined: true } }, { $date: new Date(5) }, { $ref: '#' }],
  JSON.parse('{"__proto__":{"$bigint":"1"},"constructor":1,"toJSON":2}'),
  Object.assign(JSON.parse('{"__proto__":{"a":1}}'), { at: new Date(0) }),
]

test('importing an export gives back every key, value and expiry @long', async () => {
  const original = await storeWith(async (store) => {
    for (const [index, value] of VALUES.entries()) await store.put(`value ${index}`, value)
    for (const key of ['', Buffer.from([0xff, 0]), '\ufeff \n', '!users!ada'])
      await store.put(Buffer.from(key), 'odd key')
    for (let index = 0; index < 1000; index++) void store.put(`ttl ${index}`, index, { ttl: 1e9 + index })
    await store.put('last day', 0, { ttl: 1e300 })
  })
  const copy = newPath()
  const { bytes } = firkin(['export', original])
  expect(firkin(['import', copy, '-'], { input: bytes }).status).toBe(0)

  const contents = (store) =>
    [...store.entries()].map(([key, value]) => exactly([key, value, store.getEntry(key).expiresAt]))
  expect(await readStore(copy, contents)).toEqual(await readStore(original, contents))
  const store = await open(copy)
  await store.close()
  expect(store.recovery).toEqual({ replayedRecords: 0, discardedBytes: 0, rebuiltIndex: false })
})

test('an export is in key order, within its prefix', async () => {
  const directory = await storeWith((store) =>
    Promise.all(['ab', 'b', 'aa'].map((key) => store.put(key, [key]))),
  )
  expect(jsonLinesOf((await run(['export', directory, '--prefix', 'a'])).out)).toEqual([
    { key: 'aa', value: ['aa'] },
    { key: 'ab', value: ['ab'] },
  ])
})

test('a row whose deadline has passed is left out and counted', async () => {
  const directory = newPath()
  const { out } = await run(['import', directory, '-', '--json'], {
    input: '{"key":"a","value":1,"expiresAt":0}',
  })
  expect(JSON.parse(out)).toMatchObject({ stored: 0, expired: 1 })
  expect(await readStore(directory, (store) => store.size)).toBe(0)
})

test('any value comes back from its JSON, with nothing to note', () => {
  const key = fc.oneof(fc.constantFrom('$bytes', '$object', '$map', '$x', '__proto__'), fc.string())
  const anything = fc.anything({
    key,
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
  })
  fc.assert(
    fc.property(anything, (value) => {
      const json = new ExactJson(expect.unreachable)
      expect(exactly(untag(json.parse(stringify(value))))).toBe(exactly(value))
      expect(json.notes).toEqual([])
    }),
    { numRuns: 1000 },
  )
})

test.each([
  '{"$bytes":"a*b="}',
  '{"$date":"May 1"}',
  '{"$bigint":""}',
  '{"$map":[1]}',
  '{"$Int16Array":"AA=="}',
])('the malformed tag %s is refused', (text) => expect(() => untag(JSON.parse(text))).toThrow('must hold'))
