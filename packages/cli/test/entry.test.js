import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { jsonLinesOf, newPath, open, readStore, run, storeWith } from './firkin.js'

test('put stores text, JSON and bytes, and get gives each back', async () => {
  const directory = newPath()
  const bytes = Buffer.from([0xff, 0, 10, 27])
  expect((await run(['put', directory, 'text', '007', '--ttl', '2h', '--json'])).out).toBe('{"version":1}\n')
  await run(['put', directory, 'json', '{"id":9007199254740993}', '--type', 'json'])
  await run(['put', directory, 'ff00', '--hex'], { input: bytes })

  expect(await run(['get', directory, 'text'])).toMatchObject({ status: 0, out: '007\n', err: '' })
  expect((await run(['get', directory, 'text', '--json'])).out).toBe('"007"\n')
  expect((await run(['get', directory, 'json'])).out).toBe('{"id":{"$bigint":"9007199254740993"}}\n')
  expect((await run(['get', directory, '0xff00', '--hex'])).bytes).toEqual(bytes)
  const { timestamp, expiresAt } = await readStore(directory, (store) => store.getEntry('text'))
  expect(expiresAt - timestamp).toBe(7_200_000)
})

test('an absent key is status 1, and history shows the deletion', async () => {
  const directory = await storeWith((store) => store.put('a', 1), { history: true })
  expect(await run(['delete', directory, 'a', '--json'])).toMatchObject({
    status: 0,
    out: '{"deleted":true}\n',
  })
  expect((await run(['delete', directory, 'a'])).status).toBe(1)
  expect(await run(['get', directory, 'a'])).toMatchObject({ status: 1, out: '' })
  expect((await run(['history', directory, 'b'])).status).toBe(1)
  expect(jsonLinesOf((await run(['history', directory, 'a', '--json'])).out)).toMatchObject([
    { version: 2, deleted: true },
    { version: 1, value: 1 },
  ])
})

test.each(['put', 'set'])('a counter that %s resets can be incremented', async (command) => {
  const directory = await storeWith((store) => store.increment('invoice', 41))
  expect(await run([command, directory, 'invoice', '1000'])).toMatchObject({ status: 0, err: '' })
  const store = await open(directory)
  expect(await store.increment('invoice').finally(() => store.close())).toBe(1001)
})

test('a number that is stored as text under a new key is told to be no counter', async () => {
  const directory = newPath()
  expect((await run(['set', directory, 'a', '5'])).err).toMatch(/increment refuses.*--type json/)
  expect((await run(['set', directory, 'a', '6'])).err).toBe('')
  expect(await readStore(directory, (store) => store.get('a'))).toBe('6')
})

test.each([
  [true, 'false'],
  [7, '007'],
  [{ a: 1 }, '{"a":2}'],
])('%j is not replaced by the text %s unless --type says so', async (present, text) => {
  const directory = await storeWith((store) => store.put('k', present))
  const stored = () => readStore(directory, (store) => store.get('k'))
  expect(await run(['put', directory, 'k', text])).toMatchObject({
    status: 2,
    err: expect.stringContaining('--type json'),
  })
  expect(await stored()).toEqual(present)
  await run(['put', directory, 'k', text, '--type', 'text'])
  expect(await stored()).toBe(text)
})

test.each([
  [['k', 'v', '--ttl', '60'], /with its unit/],
  [['k'], /standard input is empty/],
  [['k\ufffd', 'v'], /--hex/],
  [['k', 'caf\ufffd'], /standard input/],
  [['!users!ada', 'v'], /--sub/],
  [['k', '0.12345678901234567890123', '--type', 'json'], /would be rounded/],
])('put %j is refused, and leaves no store behind', async (args, message) => {
  const directory = newPath()
  expect(await run(['put', directory, ...args])).toMatchObject({
    status: 2,
    err: expect.stringMatching(message),
  })
  expect(existsSync(directory)).toBe(false)
})

test.each([
  ['put', 'k', 'v'],
  ['set', 'k', 'v'],
  ['import', '-', '--key', 'id'],
])('%s creates a store only in a new or empty directory whose parent exists', async (command, ...args) => {
  const write = (directory) => run([command, directory, ...args], { input: 'id\n1\n' })
  const app = newPath()
  const data = join(app, 'data')
  expect(await write(data)).toMatchObject({ status: 2, err: expect.stringContaining('does not exist') })
  mkdirSync(app)
  writeFileSync(join(app, 'server.js'), '')
  expect(await write(app)).toMatchObject({ status: 2, err: expect.stringContaining('new or empty') })
  expect(readdirSync(app)).toEqual(['server.js'])

  mkdirSync(join(data, 'lost+found'), { recursive: true })
  expect((await write(data)).status).toBe(0)
  writeFileSync(join(data, 'README'), '')
  expect((await write(data)).status).toBe(0)
})

test('a write to a cache keeps its cap', async () => {
  const directory = await storeWith((store) => store.put('a', 'old'), { maxBytes: 2 ** 24 })
  expect((await run(['put', directory, 'a', 'new'])).status).toBe(0)
  await expect(open(directory)).rejects.toThrow('maxBytes')
})

test.each([
  [['v', '--ttl', '1M'], /minutes or months/],
  [['-'], /leave the value out/],
  [['-', '--type', 'bytes'], /leave the value out/],
])('put with %j is refused, since it could mean two things', async (words, message) => {
  const result = await run(['put', newPath(), 'k', ...words], { input: 'piped' })
  expect(result).toMatchObject({ status: 2, err: expect.stringMatching(message) })
})

test('a dash is stored with --type text', async () => {
  const directory = newPath()
  await run(['put', directory, 'k', '-', '--type', 'text'])
  expect((await run(['get', directory, 'k'])).out).toBe('-\n')
})
