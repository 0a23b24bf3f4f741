import { existsSync } from 'node:fs'
import { expect, test } from 'vitest'
import { newPath, readStore, run, storeWith } from './firkin.js'

test('set takes the words of redis-cli, and gives its replies', async () => {
  const directory = newPath()
  const set = (...args) => run(['set', directory, ...args])
  expect(await set('a', 'one', 'ex', '600', 'NX')).toMatchObject({ status: 0, out: 'OK\n', err: '' })
  expect(await set('a', '2', 'NX')).toMatchObject({ status: 0, out: '\n' })
  expect((await set('b', '3', 'XX', '--json')).out).toBe('null\n')
  await set('c', '4')
  expect((await set('c', '-5', 'XX', 'PX', '700000')).out).toBe('OK\n')
  const lives = (store) =>
    [...store.entries()].map(([key, value]) => [
      key,
      value,
      store.getEntry(key).expiresAt - store.getEntry(key).timestamp,
    ])
  expect(await readStore(directory, lives)).toEqual([
    ['a', 'one', 600_000],
    ['c', '-5', 700_000],
  ])
})

test.each(['more words', 'EX', 'EX 1 --ttl 1s', 'NX XX'])(
  'set refuses "%s" after its value',
  async (words) => {
    const directory = newPath()
    expect(await run(['set', directory, 'a', '1', ...words.split(' ')])).toMatchObject({
      status: 2,
      err: expect.stringContaining('EX seconds'),
    })
    expect(existsSync(directory)).toBe(false)
  },
)

test.each(['EX 0', 'ex 1.5', 'PX soon'])('set says what is wrong with the number in "%s"', async (words) => {
  expect(await run(['set', newPath(), 'a', '1', ...words.split(' ')])).toMatchObject({
    status: 2,
    err: expect.stringContaining('X takes a whole number above 0'),
  })
})

test('del counts the keys that were there, and succeeds if there are none', async () => {
  const directory = await storeWith((store) => Promise.all(['a', 'b', 'c'].map((key) => store.put(key, 1))))
  expect(await run(['del', directory, 'a', 'a', 'b', 'x'])).toMatchObject({ status: 0, out: '2\n' })
  expect(await run(['del', directory, 'a'])).toMatchObject({ status: 0, out: '0\n', err: '' })
  expect(await readStore(directory, (store) => [...store.keys()])).toEqual(['c'])
})

test('set NX leaves a value of any type alone', async () => {
  const directory = await storeWith((store) => store.put('a', { n: 1 }))
  expect(await run(['set', directory, 'a', 'text', 'NX'])).toMatchObject({ status: 0, out: '\n', err: '' })
})
