import { expect, onTestFinished, test } from 'vitest'
import { newPath, open, readStore, run, storeWith } from './firkin.js'

const letters = () => storeWith((store) => Promise.all([...'abcde'].map((key) => store.put(key, key))))
const keysOf = (directory) => readStore(directory, (store) => [...store.keys()].join(''))

test('count and clear take a range', async () => {
  const directory = await letters()
  expect((await run(['count', directory])).out).toBe('5\n')
  expect((await run(['count', directory, '--gt', 'a', '--lt', 'e', '--json'])).out).toBe('3\n')
  expect((await run(['clear', directory, '--lt', 'e', '--reverse', '--limit', '2', '--json'])).out).toBe(
    '{"cleared":2}\n',
  )
  expect(await keysOf(directory)).toBe('abe')
  expect((await run(['clear', directory, '--all'])).out).toBe('Cleared 3 keys.\n')
  expect(await keysOf(directory)).toBe('')
})

test('clear deletes nothing unless it is told just what', async () => {
  const directory = await letters()
  const slips = [
    [],
    ['--limit', '9'],
    ['--prefix', ''],
    ['--gte', ''],
    ['--hex', '--gt', '0x'],
    ['--tuple', '--prefix', '[]'],
    ['--all', '--lt', 'b'],
  ]
  for (const flags of slips)
    expect(await run(['clear', directory, ...flags])).toMatchObject({
      status: 2,
      err: expect.stringContaining('--all'),
    })
  expect(await keysOf(directory)).toBe('abcde')
})

test('increment prints the new number, and refuses what is none', async () => {
  const directory = newPath()
  const increment = (...args) => run(['increment', directory, ...args])
  expect((await increment('n', '--ttl', '1h')).out).toBe('1\n')
  expect((await increment('n', '-3.5', '--json')).out).toBe('-2.5\n')
  for (const by of ['', 'one', '0x10', '9007199254740993']) expect((await increment('n', by)).status).toBe(2)
  await run(['put', directory, 'text', 'abc'])
  expect((await increment('text')).status).toBe(2)
  expect(await readStore(directory, (store) => store.getEntry('n'))).toMatchObject({
    value: -2.5,
    expiresAt: expect.any(Number),
  })
})

test('increment and clear work beside a service that shares the store', async () => {
  const directory = await letters()
  const store = await open(directory, { shared: true })
  onTestFinished(() => store.close())
  await store.increment('n', 10)
  expect((await run(['increment', directory, 'n'])).out).toBe('11\n')
  expect((await run(['clear', directory, '--lte', 'd'])).out).toBe('Cleared 4 keys.\n')
  expect([...store.keys()]).toEqual(['e', 'n'])
})
