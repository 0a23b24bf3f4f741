import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { jsonLinesOf, readStore, run, storeWith } from './firkin.js'

const shop = () =>
  storeWith(async (store) => {
    await store.put('top', 1)
    await store.sub('users').put('ada', 'Ada'.padEnd(3000))
    for (const key of ['1', '2']) await store.sub('shop').sub('orders').put(key, 'x'.repeat(400))
  })

test('subs gives the keys and bytes of each sub-store, and of those within it', async () => {
  const directory = await shop()
  expect(jsonLinesOf((await run(['subs', directory, '--json'])).out)).toMatchObject([
    { name: 'shop', path: ['shop'], keys: 2, bytes: 2 * (32 + '!shop!!orders!1'.length + 400) },
    { name: 'orders', path: ['shop', 'orders'], keys: 2 },
    { name: 'users', path: ['users'], keys: 1, bytes: 32 + '!users!ada'.length + 3000 },
  ])
  expect((await run(['subs', directory])).out.split('\n').slice(1, -1)).toEqual([
    expect.stringMatching(/^\(whole store\) +4 +3\.9 KiB {2}█{16}/),
    expect.stringMatching(/^ {2}shop +2 +894 B {2}█{4}░/),
    expect.stringMatching(/^ {4}orders +2 /),
    expect.stringMatching(/^ {2}users +1 +3\.0 KiB {2}█{12}░/),
  ])
})

test('subs reads no value', async () => {
  const directory = await shop()
  const path = join(directory, 'values.1')
  const bytes = readFileSync(path)
  bytes[bytes.indexOf('Ada')] ^= 1
  writeFileSync(path, bytes)
  expect((await run(['get', directory, 'ada', '--sub', 'users'])).status).toBe(2)
  expect(await run(['subs', directory])).toMatchObject({ status: 0, err: '' })
})

test.each([
  [2, 'keys'],
  [2, 'export'],
  [2, 'count'],
  [2, 'subs'],
  [2, 'tail'],
  [2, 'clear', '--all'],
  [2, 'del', 'ada'],
  [1, 'get', 'ada'],
  [1, 'history', 'ada'],
  [1, 'delete', 'ada'],
])('a misspelt sub-store is status %i for %s, which lists the names', async (status, command, ...rest) => {
  expect(await run([command, await shop(), ...rest, '--sub', 'usres'])).toMatchObject({
    status,
    out: '',
    err: expect.stringContaining('No sub-store "usres" has keys. These have: "shop", "users".'),
  })
})

test('the names that are listed are those beside the first that is wrong', async () => {
  const { err } = await run(['keys', await shop(), '--sub', 'shop', '--sub', 'order', '--sub', 'x', '--json'])
  expect(JSON.parse(err).error).toMatchObject({
    message: expect.stringContaining('"order" within "shop"'),
    names: ['orders'],
  })
})

test('a range that is empty in a sub-store that is not is no failure', async () => {
  const directory = await shop()
  expect(await run(['count', directory, '--sub', 'users', '--gt', 'b'])).toMatchObject({
    status: 0,
    out: '0\n',
  })
})

test('clear --all keeps to its sub-store', async () => {
  const directory = await shop()
  expect((await run(['clear', directory, '--sub', 'shop', '--all'])).out).toBe('Cleared 2 keys.\n')
  expect(await readStore(directory, (store) => [...store.keys()])).toEqual(['!users!ada', 'top'])
})
