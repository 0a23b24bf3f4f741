import { existsSync, writeFileSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { firkin, newPath, readStore, run, start, storeWith } from './firkin.js'

test('a row that the store refuses stops the import there, and the rows before it are kept', async () => {
  const directory = newPath()
  const input = ['a', 'b', 'x'.repeat(5000), 'c'].map((id) => JSON.stringify({ id })).join('\n')
  const { status, err } = await run(['import', directory, '-', '--key', 'id', '--json'], { input })
  expect([status, JSON.parse(err).error]).toMatchObject([2, { line: 3, stored: 2 }])
  expect(await readStore(directory, (store) => [...store.keys()])).toEqual(['a', 'b'])
})

test('rows that are no export need --key, and leave no store behind without it', async () => {
  const directory = newPath()
  for (const input of ['{"key":"a","value":1,"other":2}', 'key,value\na,1']) {
    expect(await run(['import', directory, '-'], { input })).toMatchObject({
      status: 2,
      err: expect.stringMatching(/--key.*"key", "value".*No rows were stored/),
    })
  }
  expect(existsSync(directory)).toBe(false)
})

test.skipIf(process.platform === 'win32')(
  'SIGINT ends an import that waits for input, with its count @long',
  async () => {
    const directory = newPath()
    const { child, ended } = start(['import', directory, '-', '--key', 'id'])
    child.stdin.write('{"id":1}\n{"id":2}\n{"id"')
    const size = () => readStore(directory, (store) => store.size).catch(() => 0)
    await vi.waitUntil(async () => (await size()) === 2, { timeout: 60_000 })
    child.kill('SIGINT')
    expect(await ended).toEqual({ status: 2, err: 'firkin: Stopped by SIGINT. Stored 2 rows.\n' })
  },
)

const PADDING = 'x'.repeat(2000)
const ids = Array.from({ length: 10_000 }, (_, id) => id)

const LARGE_FILES = [
  ['JSON Lines', () => ids.map((id) => JSON.stringify({ id, PADDING })).join('\n')],
  ['a JSON array', () => JSON.stringify(ids.map((id) => ({ id, PADDING })))],
  ['A wrapped array', () => JSON.stringify({ data: ids.map((id) => ({ id, PADDING })) })],
  ['CSV', () => `id,padding\n${ids.map((id) => `${id},${PADDING}`).join('\n')}`],
]

test.each(LARGE_FILES)('%s larger than the heap is imported @long', (_, contents) => {
  const file = newPath()
  writeFileSync(file, contents())
  const result = firkin(['import', newPath(), file, '--key', 'id'], {
    // With its usual young generation, so small a heap is collected in full all the time.
    nodeFlags: ['--max-old-space-size=16', '--max-semi-space-size=1'],
  })
  expect(result).toMatchObject({ status: 0, out: 'Stored 10,000 rows.\n' })
  expect(result.err).toMatch(/^(firkin: Took the rows from "data".*\n)?$/)
})

test.each([
  [
    'a long line',
    () => `{"id":1,"a":"${'x'.repeat(40e6)}"}`,
    /Line 1: The row is too large.*max-old-space-size/,
  ],
  ['a row of small objects', () => `{"id":1,"a":[${'{},'.repeat(3e6)}{}]}`, /Line 1: The row is too large/],
  ['a row of commas', () => `id,a\n${','.repeat(20e6)}`, /Line 2: The row is over 16.0 MiB/],
  [
    'endless nesting',
    () => `{"id":1,"a":${'['.repeat(1e5)}${']'.repeat(1e5)}}`,
    /Line 1: This is nested over/,
  ],
])('%s is refused before it exhausts the heap @long', (_, contents, message) => {
  const file = newPath()
  writeFileSync(file, contents())
  const result = firkin(['import', newPath(), file, '--key', 'id'], {
    nodeFlags: ['--max-old-space-size=64'],
  })
  expect(result).toMatchObject({ status: 2, err: expect.stringMatching(message) })
})

test('the flags that choose rows and keys reach the store', async () => {
  const directory = newPath()
  const input = '{"a":[{"n":"x"},{"n":"x"}],"b":[{"n":"y"}]}'
  expect((await run(['import', directory, '-', '--number-rows', '--key', 'n'], { input })).status).toBe(2)
  expect(await run(['import', directory, '-', '--number-rows', '--rows', 'a'], { input })).toMatchObject({
    status: 0,
    err: '',
  })
  expect(await readStore(directory, (store) => [...store.entries()])).toEqual([
    ['1', { n: 'x' }],
    ['2', { n: 'x' }],
  ])
})

test('a repeated key stops the import, unless --replace lets the last row win @long', async () => {
  const directory = await storeWith((store) => store.put('b', 'old'))
  const load = (...flags) =>
    run(['import', directory, '-', '--key', 'id', ...flags], { input: 'id,n\na,1\nb,2\na,3\n' })
  const a = () => readStore(directory, (store) => store.get('a').n)
  expect(await load()).toMatchObject({
    status: 2,
    err: expect.stringMatching(/Line 4: .*--replace\. Stored 2 rows \(1 existing key replaced\)/),
  })
  expect(await a()).toBe('1')
  expect(await load('--replace')).toMatchObject({
    status: 0,
    out: 'Stored 3 rows (1 repeated key, 2 existing keys replaced).\n',
  })
  expect(await a()).toBe('3')
})

test('row numbers that are taken stop the import, unless --replace is given @long', async () => {
  const directory = newPath()
  const load = (input, ...flags) => run(['import', directory, '-', '--number-rows', ...flags], { input })
  const first = () => readStore(directory, (store) => store.get('1'))
  await load('{"n":1}')
  expect(await load('{"n":2}')).toMatchObject({ status: 2, err: expect.stringContaining('--replace') })
  expect(await first()).toEqual({ n: 1 })
  expect((await load('{"n":2}', '--replace')).status).toBe(0)
  expect(await first()).toEqual({ n: 2 })
})

test.each([
  ['Ada,London\nGrace,Boston\n', ['--number-rows'], ['--columns', 'name,city'], 2],
  ['Pet,Kind\nRex,Dog\n', ['--number-rows'], ['--header', '1'], 1],
  ['', ['--key', 'id'], ['--keep-doubtful'], 0],
  ['id,n\n1,2\nTotal,2\n', ['--key', 'id'], ['--keep-doubtful'], 2],
  ['{"id":1,"n":0.12345678901234567890123}', ['--key', 'id'], ['--keep-doubtful'], 1],
])(
  '%j with %j is refused, and the flag that the refusal names imports it @long',
  async (input, flags, remedy, stored) => {
    const load = (...more) => run(['import', newPath(), '-', ...flags, ...more], { input })
    expect(await load()).toMatchObject({ status: 2, err: expect.stringContaining(remedy[0]) })
    expect(JSON.parse((await load(...remedy, '--json')).out).stored).toBe(stored)
  },
)
