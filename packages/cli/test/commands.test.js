import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { programOf } from '../src/program.ts'
import { firkin, jsonLinesOf, newPath, open, readStore, run, start, storeWith } from './firkin.js'

const overwrite = async (store) => {
  for (let round = 0; round < 4; round++) {
    await store.batch(
      Array.from({ length: 100 }, (_, key) => ({
        type: 'put',
        key: `k${key}`,
        value: `${round}`.repeat(500),
      })),
    )
  }
}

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

test('wrong usage is status 2, and leaves no store behind', () => {
  const directory = newPath()
  for (const args of [[], ['gte', directory], ['put', directory, 'k', 'v', '--ttl', 'soon']]) {
    expect(firkin(args)).toMatchObject({ status: 2, out: '', err: expect.stringContaining('--help') })
  }
  expect(firkin(['put', directory, 'k', '{', '--type', 'json']).status).toBe(2)
  expect(existsSync(directory)).toBe(false)
})

test.each([['get', 'k'], ['delete', 'k'], ['merge']])(
  '%s never creates a store',
  async (command, ...rest) => {
    const directory = newPath()
    const { status, err } = await run([command, directory, ...rest, '--json'])
    expect([status, JSON.parse(err).error.code, existsSync(directory)]).toEqual([
      2,
      'FIRKIN_NOT_A_STORE',
      false,
    ])
  },
)

test('every command has an example in its help', () => {
  const { commands } = programOf('0', undefined)
  expect(commands).toHaveLength(15)
  for (const command of commands) {
    let help = ''
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp()
    expect(help).toContain(`  firkin ${command.name()} ./data`)
  }
  expect(firkin(['merge', '--help'])).toMatchObject({ status: 0, out: expect.stringContaining('Example:') })
})

test('beside a writer, reading works and writing names the process that has the lock', async () => {
  const directory = newPath()
  const store = await open(directory)
  onTestFinished(() => store.close())
  await store.put('a', 'one')
  const copy = newPath()
  const readers = [
    ['get', 'a'],
    ['keys'],
    ['history', 'a'],
    ['export'],
    ['stats'],
    ['verify'],
    ['backup', copy],
    ['dump', 'values.1'],
  ]
  for (const [command, ...rest] of readers) {
    const { status, out, err } = firkin([command, directory, ...rest, '--json'])
    expect({ command, status, err, lines: jsonLinesOf(out).length }).toEqual({
      command,
      status: 0,
      err: '',
      lines: 1,
    })
  }
  expect(await readStore(copy, (backup) => backup.get('a'))).toBe('one')
  const { status, err } = firkin(['put', directory, 'a', 'two'])
  expect([status, err]).toEqual([
    2,
    expect.stringContaining(`locked by process ${process.pid}. Stop that one first.`),
  ])
})

test('dump shows documents as JSON, and leaves their shapes out', async () => {
  const value = { name: 'Ada', born: 1815 }
  const directory = await storeWith((store) =>
    Promise.all(['a', 'b', 'c'].map((key) => store.put(key, value))),
  )
  expect(jsonLinesOf((await run(['dump', directory, 'values.1', '--json'])).out)).toMatchObject(
    Array(3).fill({ type: 'put', valueType: 'json', valueSize: JSON.stringify(value).length }),
  )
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

test('dead space shows in stats, outlasts a put, and goes with a merge', async () => {
  const directory = await storeWith(overwrite)
  await run(['put', directory, 'k0', '3'.repeat(500)])
  expect((await run(['stats', directory])).out).toMatch(/^values\.1 .* 24% {2}█{6}░{18}/m)
  const result = JSON.parse((await run(['merge', directory, '--threads', '2', '--json'])).out)
  expect(result.reclaimedBytes).toBeGreaterThan(150_000)
  const { keys, partitions } = JSON.parse((await run(['stats', directory, '--json'])).out)
  expect([keys, partitions.filter(({ deleted }) => deleted > 0)]).toEqual([100, []])
})

test.skipIf(process.platform === 'win32')('a rate-limited merge stops cleanly on SIGTERM', async () => {
  const directory = await storeWith(overwrite)
  const { child, ended } = start(['merge', directory, '--rate', '1'])
  await vi.waitUntil(() => existsSync(join(directory, 'values.2')), { timeout: 60_000 })
  child.kill('SIGTERM')
  expect(await ended).toEqual({ status: 2, err: expect.stringContaining('Stopped by SIGTERM') })
  expect(readdirSync(directory).filter((name) => /^writer\.\d/.test(name))).toEqual([])
  expect(await readStore(directory, (store) => [...store.values()])).toEqual(Array(100).fill('3'.repeat(500)))
})

test('damage is status 1 until repair has named what it cost', async () => {
  const directory = await storeWith(async (store) => {
    for (const key of ['a', 'b', 'c']) await store.put(key, `value of ${key}`)
    await store.put('a', 'newer')
  })
  const path = join(directory, 'values.1')
  const bytes = readFileSync(path)
  bytes[bytes.indexOf('value of b')] ^= 1
  writeFileSync(path, bytes)

  expect(firkin(['verify', directory])).toMatchObject({
    status: 1,
    out: expect.stringContaining('values.1 is damaged'),
  })
  const dump = firkin(['dump', path, '--json'])
  expect([dump.status, jsonLinesOf(dump.out)]).toMatchObject([
    1,
    [{ type: 'put', key: 'a', valueType: 'text' }],
  ])
  expect(firkin(['merge', directory])).toMatchObject({
    status: 1,
    err: expect.stringContaining('firkin repair'),
  })
  expect(firkin(['repair', directory])).toMatchObject({ status: 1, out: expect.stringContaining('key b') })
  expect(firkin(['verify', directory]).status).toBe(0)
})

test('repair claims no more than it can know without a manifest', async () => {
  const directory = await storeWith((store) => store.put('a', 'kept'))
  writeFileSync(join(directory, 'manifest'), 'damaged')
  expect(firkin(['repair', directory])).toMatchObject({
    status: 0,
    out: expect.stringContaining('kept 1 record. No loss was found.'),
  })
})
