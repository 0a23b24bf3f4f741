import { existsSync } from 'node:fs'
import { expect, onTestFinished, test, vi } from 'vitest'
import { jsonLinesOf, newPath, readStore, run, storeWith } from './firkin.js'

const NOON = Date.UTC(2030, 1, 28, 12)
const MINUTE = 60_000

/** Good data is written at 11:00, a bad deploy changes it at noon, and it is now ten past. */
async function afterBadDeploy(options = { history: { age: 120 * MINUTE } }) {
  const now = vi.spyOn(Date, 'now').mockReturnValue(NOON - 60 * MINUTE)
  onTestFinished(() => now.mockRestore())
  return storeWith(async (store) => {
    await store.put('changed', 'good')
    await store.sub('users').put('ada', 1)
    now.mockReturnValue(NOON)
    await store.put('changed', 'bad')
    await store.put('added', 'bad')
    await store.sub('users').clear()
    await store.merge()
    now.mockReturnValue(NOON + 10 * MINUTE)
  }, options)
}

test('--at takes a time with a zone, or an age', async () => {
  const directory = await afterBadDeploy()
  const at = async (time) => (await run(['get', directory, 'changed', '--at', time])).out
  const before = ['2030-02-28T11:59:59.999Z', '2030-02-28T12:59+01:00', '2030-02-28 06:29:00,5-0530', '11m']
  for (const time of before) expect([time, await at(time)]).toEqual([time, 'good\n'])
  for (const time of ['2030-02-28T12:00Z', '2030-02-28T14:00+02', '10m']) expect(await at(time)).toBe('bad\n')
})

test('--at refuses a time that could mean another, does not exist or is still to come', async () => {
  const directory = await afterBadDeploy()
  const times = [
    '2030-02-28T11:30',
    '2030-02-28',
    '15',
    '',
    '1M',
    '2029-02-30T11:30Z',
    '2030-02-28T25:00Z',
    '2030-02-28T13:00Z',
  ]
  for (const time of times)
    expect([time, await run(['keys', directory, '--at', time])]).toMatchObject([
      time,
      { status: 2, err: expect.stringContaining('--at') },
    ])
})

test('keys, export and backup give the store as it was, with a sub-store that has since been emptied', async () => {
  const directory = await afterBadDeploy()
  const before = (command, ...args) => run([command, directory, ...args, '--at', '15m'])
  expect((await before('keys')).out).toBe('!users!ada\nchanged\n')
  expect(jsonLinesOf((await before('export', '--sub', 'users')).out)).toEqual([{ key: 'ada', value: 1 }])
  expect((await before('get', 'added')).status).toBe(1)
  expect((await before('export', '--sub', 'usres')).status).toBe(2)
  const copies = [newPath(), newPath()]
  await before('backup', copies[0])
  await run(['restore', '-', copies[1]], { input: (await before('backup', '-')).bytes })
  for (const copy of copies)
    expect(await readStore(copy, (store) => Object.fromEntries(store.entries()))).toEqual({
      '!users!ada': 1,
      changed: 'good',
    })
})

test('a past that is not kept is refused, and nothing is given in its place', async () => {
  const [directory, copy] = [await afterBadDeploy({}), newPath()]
  for (const [command, ...args] of [
    ['get', 'changed'],
    ['keys'],
    ['export'],
    ['backup', '-'],
    ['backup', copy],
  ]) {
    const { status, out, err } = await run([command, directory, ...args, '--at', '15m', '--json'])
    expect([status, out, JSON.parse(err).error.code]).toEqual([2, '', 'FIRKIN_VERSION_GONE'])
  }
  expect(existsSync(copy)).toBe(false)
})
