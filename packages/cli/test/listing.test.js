import { existsSync } from 'node:fs'
import { expect, test } from 'vitest'
import { jsonLinesOf, newPath, readStore, run, start, storeWith } from './firkin.js'

const storeOf = (keys) => storeWith((store) => Promise.all(keys.map((key) => store.put(key, 1))))

test('keys and export take a range, a limit and a direction', async () => {
  const directory = await storeOf(['a', 'b', 'c', 'd', '-V'])
  const keys = async (...flags) => (await run(['keys', directory, ...flags])).out
  expect(await keys('--gt', 'a', '--lte', 'c')).toBe('b\nc\n')
  expect(await keys('--hex', '--gte', '62', '--lt', '64')).toBe('b\nc\n')
  expect(await keys('--prefix', '-V')).toBe('-V\n')
  expect(
    jsonLinesOf((await run(['export', directory, '--lt', 'd', '--reverse', '--limit', '2'])).out),
  ).toEqual([
    { key: 'c', value: 1 },
    { key: 'b', value: 1 },
  ])
})

test('a text key and a binary key never print alike', async () => {
  const directory = await storeOf(['"0xff00"', '0xff00', '0x41', '0xygen', Buffer.from([0xff, 0])])
  expect((await run(['keys', directory])).out).toBe('"\\"0xff00\\""\n0x41\n"0xff00"\n0xygen\n0xff00\n')
})

test('the commands keep to the sub-store that they are given', async () => {
  const directory = await storeOf(['a', 'b'])
  const inSub = (command, ...args) =>
    run([command, directory, ...args, '--sub', 'x', '--sub', 'y'], { input: 'id\nb\nc\nd\n' })
  await inSub('put', 'a', 'inner')
  expect((await inSub('import', '-', '--key', 'id')).out).toBe('Stored 3 rows.\n')
  expect([(await inSub('delete', 'b')).status, (await inSub('del', 'b', 'd')).out]).toEqual([0, '1\n'])
  expect((await inSub('get', 'a')).out).toBe('inner\n')
  expect((await inSub('history', 'a')).out).toContain('"inner"')
  expect((await inSub('keys')).out).toBe('a\nc\n')
  expect((await inSub('export', '--gt', 'a')).out).toBe('{"key":"c","value":{"id":"c"}}\n')
  expect(await readStore(directory, (store) => [...store.keys()])).toEqual(['!x!!y!a', '!x!!y!c', 'a', 'b'])
})

test('a bad name for a sub-store leaves no store behind', async () => {
  const directory = newPath()
  expect([(await run(['put', directory, 'a', '1', '--sub', 'x!'])).status, existsSync(directory)]).toEqual([
    2,
    false,
  ])
})

test('listings escape control codes, and keep each key on one line', async () => {
  const hostile = '\x1b]0;x\x07\x9b2J\u202e\n'
  const directory = await storeWith((store) => store.put(hostile, hostile))
  for (const args of [['keys'], ['export'], ['history', hostile], ['dump', 'values.1']]) {
    const { out } = await run([args[0], directory, ...args.slice(1)])
    expect(out).toContain(String.raw`"\u001b]0;x\u0007\u009b2J\u202e\n"`)
    expect(out).toMatch(/^[ -~\n]+$/)
  }
})

test('keys ends quietly when its reader has had enough', async () => {
  const directory = await storeWith((store) =>
    store.batch(
      Array.from({ length: 2000 }, (_, key) => ({ type: 'put', key: `${key}`.padEnd(1000), value: 0 })),
    ),
  )
  const { child, ended } = start(['keys', directory])
  child.stdout.once('data', () => child.stdout.destroy())
  expect(await ended).toEqual({ status: 0, err: '' })
})
