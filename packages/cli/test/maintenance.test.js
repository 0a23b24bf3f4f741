import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { jsonLinesOf, newPath, readStore, run, start, storeWith } from './firkin.js'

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

test('dead space shows in stats, outlasts a put, and goes with a merge', async () => {
  const directory = await storeWith(overwrite, { partitionSize: 440_000 })
  expect((await run(['stats', directory])).out).toMatch(/^values\.1 .* 49% +24% {2}█{3}░{9}·{12}/m)
  await run(['put', directory, 'k0', '3'.repeat(500)])
  expect((await run(['stats', directory])).out).toMatch(/^values\.1 .* 0% +24% {2}█░·{22}/m)
  const result = JSON.parse((await run(['merge', directory, '--threads', '2', '--json'])).out)
  expect(result.reclaimedBytes).toBeGreaterThan(150_000)
  const { keys, partitions } = JSON.parse((await run(['stats', directory, '--json'])).out)
  expect([keys, partitions.filter(({ deleted }) => deleted > 0)]).toEqual([100, []])
})

test('merge --dead-ratio leaves alone what is less dead', async () => {
  const directory = await storeWith(overwrite)
  const merge = (ratio) => run(['merge', directory, '--dead-ratio', ratio])
  expect((await merge('0.9')).out).toMatch(/^Merged 0 partitions/)
  expect(await merge('30')).toMatchObject({ status: 2, err: expect.stringContaining('from 0 to 1') })
  expect((await merge('.7')).out).toMatch(/^Merged 1 partition /)
})

test.skipIf(process.platform === 'win32')('a rate-limited merge stops cleanly on SIGTERM @long', async () => {
  const directory = await storeWith(overwrite)
  const { child, ended } = start(['merge', directory, '--rate', '1'])
  await vi.waitUntil(() => existsSync(join(directory, 'values.2')), { timeout: 60_000 })
  child.kill('SIGTERM')
  expect(await ended).toEqual({ status: 2, err: expect.stringContaining('Stopped by SIGTERM') })
  expect(readdirSync(directory).filter((name) => /^writer\.\d/.test(name))).toEqual([])
  expect(await readStore(directory, (store) => [...store.values()])).toEqual(Array(100).fill('3'.repeat(500)))
})

test('damage is status 1 until repair has named what it cost @long', async () => {
  const directory = await storeWith(async (store) => {
    for (const key of ['a', 'b', 'c']) await store.put(key, `value of ${key}`)
    await store.put('a', 'newer')
  })
  const path = join(directory, 'values.1')
  const bytes = readFileSync(path)
  bytes[bytes.indexOf('value of b')] ^= 1
  writeFileSync(path, bytes)

  expect(await run(['verify', directory])).toMatchObject({
    status: 1,
    out: expect.stringContaining('values.1 is damaged'),
  })
  const dump = await run(['dump', path, '--json'])
  expect([dump.status, jsonLinesOf(dump.out)]).toMatchObject([
    1,
    [{ type: 'put', key: 'a', valueType: 'text' }],
  ])
  expect(await run(['merge', directory])).toMatchObject({
    status: 1,
    err: expect.stringContaining('firkin repair'),
  })
  expect(await run(['repair', directory])).toMatchObject({ status: 1, out: expect.stringContaining('key b') })
  expect((await run(['verify', directory])).status).toBe(0)
})

test('repair claims no more than it can know without a manifest', async () => {
  const directory = await storeWith((store) => store.put('a', 'kept'))
  writeFileSync(join(directory, 'manifest'), 'damaged')
  expect(await run(['repair', directory])).toMatchObject({
    status: 0,
    out: expect.stringContaining('kept 1 record. No loss was found.'),
  })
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

test('merge compresses a store that asks for it, stats shows both sizes, and dump reads it', async () => {
  const directory = await storeWith((db) => db.put('greeting', 'hello '.repeat(50_000)), {
    compression: true,
  })
  expect((await run(['merge', directory])).status).toBe(0)
  expect((await run(['stats', directory])).out).toMatch(/Disk +\d\.\d KiB\nPlain +29\d\.\d KiB/)
  expect((await run(['dump', directory, 'values.1'])).out).toContain('greeting')
})

test.each(['s3://bucket/nightly', 'file:///backups', 'ada@host:backups'])(
  'a backup to %s is refused before the store is read',
  async (target) => {
    expect(await run(['backup', newPath(), target])).toMatchObject({
      status: 2,
      err: expect.stringContaining('a directory on this machine'),
    })
  },
)

test('backup refuses a target whose parent is missing, as that of an unmounted disk is', async () => {
  const parent = newPath()
  const directory = await storeWith((store) => store.put('a', 1))
  expect(await run(['backup', directory, `${parent}/monday`])).toMatchObject({
    status: 2,
    err: expect.stringContaining('needs a parent'),
  })
  expect(existsSync(parent)).toBe(false)
})
