import { existsSync } from 'node:fs'
import { expect, test } from 'vitest'
import { jsonLinesOf, newPath, readStore, run, storeWith } from './firkin.js'

const eventsOf = (store) => store.sub('events', { keyEncoding: 'tuple' })
const KEYS = [['acme', 9], ['acme', 10], ['acme', 2n ** 70n, Buffer.of(255), true], ['acmes']]
const eventStore = () =>
  storeWith((store) => Promise.all(KEYS.map((key, at) => eventsOf(store).put(key, at))))

test('with --tuple, keys, prefixes and bounds are given and shown as JSON arrays', async () => {
  const directory = await eventStore()
  const out = async (command, ...args) =>
    (await run([command, directory, ...args, '--sub', 'events', '--tuple'])).out
  const listed = await out('keys', '--prefix', '["acme"]', '--gt', '["acme",9]')
  expect(listed).toBe('["acme",10]\n["acme",{"$bigint":"1180591620717411303424"},{"$bytes":"/w=="},true]\n')
  expect(await out('get', listed.split('\n')[1])).toBe('2\n')
  expect(await out('increment', '["acme",9]', '5')).toBe('5\n')
  await out('put', '["zeta"]', 'new')
  expect([await out('del', '["acmes"]', '["no"]'), await out('count')]).toEqual(['1\n', '4\n'])
  expect(await out('clear', '--prefix', '["acme"]')).toBe('Cleared 3 keys.\n')
  expect(await out('tail', '--since', '0', '--no-follow', '--prefix', '["zeta"]')).toMatch(
    /Z {2}\["zeta"\] {2}"new"\n$/,
  )
  expect(await readStore(directory, (store) => [...eventsOf(store).entries()])).toEqual([[['zeta'], 'new']])
})

test('an export with tuples imports as the same keys, those that are no tuples included', async () => {
  const directory = await eventStore()
  await run(['put', directory, '["text"]', 'x', '--sub', 'events'])
  const { out } = await run(['export', directory, '--sub', 'events', '--tuple'])
  expect(jsonLinesOf(out).map(({ key }) => key)).toEqual(expect.arrayContaining([['acme', 9], '["text"]']))
  const copy = newPath()
  expect((await run(['import', copy, '-', '--sub', 'events'], { input: out })).status).toBe(0)
  const entriesOf = (path) => readStore(path, (store) => [...store.entries()])
  expect(await entriesOf(copy)).toEqual(await entriesOf(directory))
})

test.each(['acme', '[acme]', '{"a":1}', '[["nested"]]', '[1e999]'])(
  '%s is no tuple, and leaves no store behind',
  async (key) => {
    const directory = newPath()
    expect(await run(['put', directory, key, 'v', '--tuple'])).toMatchObject({
      status: 2,
      err: expect.stringContaining('tuple'),
    })
    expect(existsSync(directory)).toBe(false)
  },
)

test('a person who lists tuples as bytes is told of the flag', async () => {
  const { err } = await run(['keys', await eventStore(), '--sub', 'events'], { isTTY: true })
  expect(err).toContain('add --tuple')
})
