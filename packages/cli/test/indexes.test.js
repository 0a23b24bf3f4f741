import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { INDEX_FILE } from '../../../test/support/index-files.js'
import { jsonLinesOf, open, run, storeWith } from './firkin.js'

const eventStore = () =>
  storeWith(async (store) => {
    const events = store.sub('events', { keyEncoding: 'tuple' })
    await events.createIndex('byType', ['type', 'at'])
    await store.createIndex('byEmail', ['contact.email'], { unique: true })
    await store.sub('idle').createIndex('byAge', ['age'])
    for (const [id, type, at] of [
      [1, 'paid', 3000],
      [2, 'sent', 2000],
      [3, 'paid', 1000],
    ])
      await events.put([id], { type, at: new Date(at) })
  })

test('keys, count and export go by an index, over a range of tuples', async () => {
  const directory = await eventStore()
  const out = async (command, ...args) =>
    (await run([command, directory, '--sub', 'events', '--tuple', '--index', 'byType', ...args])).out
  expect(await out('keys')).toBe('[3]\n[1]\n[2]\n')
  expect(await out('count', '--prefix', '["paid"]')).toBe('2\n')
  const since = '["paid",{"$date":"1970-01-01T00:00:02Z"}]'
  expect(jsonLinesOf(await out('export', '--gte', since, '--limit', '1'))).toEqual([
    { key: [1], value: { type: 'paid', at: { $date: '1970-01-01T00:00:03.000Z' } } },
  ])
  await run([
    'put',
    directory,
    '[4]',
    `{"type":"due","at":0}`,
    '--type',
    'json',
    '--sub',
    'events',
    '--tuple',
  ])
  expect(await out('keys', '--limit', '1')).toBe('[4]\n')
})

test.each(['keys', 'count', 'export'])(
  '%s fails for a misspelt index, and lists the names',
  async (command) => {
    expect(await run([command, await eventStore(), '--sub', 'events', '--index', 'byTyp'])).toMatchObject({
      status: 2,
      out: '',
      err: expect.stringContaining('no index "byTyp" here. There are: "byType".'),
    })
  },
)

test('a sub-store that has an index is known, although it has no keys', async () => {
  expect(await run(['count', await eventStore(), '--sub', 'idle', '--index', 'byAge'])).toMatchObject({
    status: 0,
    out: '0\n',
  })
})

test("subs lists each index, the store's own included", async () => {
  const directory = await eventStore()
  expect(jsonLinesOf((await run(['subs', directory, '--json'])).out)).toMatchObject([
    {
      path: [],
      keys: 3,
      indexes: [{ name: 'byEmail', fields: ['contact.email'], unique: true, isReady: true }],
    },
    { path: ['events'], keys: 3, indexes: [{ name: 'byType' }] },
  ])
  expect((await run(['subs', directory])).out).toMatch(
    /byEmail \(contact\.email\) unique\n.* byType \(type, at\)\n$/,
  )
})

test.each([false, true])(
  'an import that breaks a unique index names the line (beside a service: %s)',
  async (isBeside) => {
    const directory = await storeWith((store) => store.createIndex('byMail', ['mail'], { unique: true }))
    const service = isBeside ? await open(directory, { shared: true }) : undefined
    onTestFinished(() => service?.close())
    const { status, err } = await run(['import', directory, '-', '--key', 'id', '--json'], {
      input: 'id,mail\n1,a@x\n2,b@x\n3,a@x\n',
    })
    expect([status, JSON.parse(err).error]).toMatchObject([
      2,
      { code: 'FIRKIN_CONFLICT', line: 4, stored: 2 },
    ])
  },
)

test('repair names the keys that a lost write has left with the same unique fields', async () => {
  const directory = await storeWith(async (store) => {
    const users = store.sub('users')
    await users.createIndex('byMail', ['mail'], { unique: true })
    await users.put('ada', { mail: 'a@x' })
    await users.put('ada', { mail: 'b@x', note: 'to be lost' })
    await users.put('eve', { mail: 'a@x' })
  })
  for (const name of readdirSync(directory)) if (INDEX_FILE.test(name)) rmSync(join(directory, name))
  const path = join(directory, 'values.1')
  const bytes = readFileSync(path)
  const end = bytes.indexOf('to be lost') + 10
  writeFileSync(path, bytes.fill(0xff, bytes.lastIndexOf('!users!ada', end), end))
  expect(await run(['repair', directory])).toMatchObject({
    status: 1,
    out: expect.stringContaining('"byMail" of the sub-store users has the same fields for: ada, eve'),
  })
})
