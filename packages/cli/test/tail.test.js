import { expect, onTestFinished, test, vi } from 'vitest'
import { jsonLinesOf, newPath, open, run, start, storeWith } from './firkin.js'

const WAIT = { timeout: 60_000 }

test('tail --since --no-follow lists the changes after a version, also of a sub-store that they emptied', async () => {
  const directory = await storeWith(async (store) => {
    await store.sub('jobs').put('old', 0)
    await store.put('other', 0)
    await store.sub('jobs').put('a\nb', { at: new Date(0) }, { ttl: 60_000 })
    await store.sub('jobs').clear()
  })
  const tail = (...flags) =>
    run(['tail', directory, '--sub', 'jobs', '--since', '1', '--no-follow', ...flags])
  expect(jsonLinesOf((await tail('--json')).out)).toMatchObject([
    { type: 'put', key: 'a\nb', version: 3, value: { at: { $date: '1970-01-01T00:00:00.000Z' } } },
    { type: 'delete', key: 'a\nb' },
    { type: 'delete', key: 'old', endsBatch: true },
  ])
  expect((await tail()).out).toMatch(/^3 {2}\S+Z {2}"a\\nb" {2}\{"at".*\(expires .*\n4 .* \(deleted\)\n5 /)
})

test('a version that the store has not reached is refused', async () => {
  const { status, err } = await run(['tail', await storeWith(() => {}), '--since', '7', '--json'])
  expect([status, JSON.parse(err).error.code]).toEqual([2, 'FIRKIN_VERSION_GONE'])
})

test('tail prints only what comes after its start, goes on through a merge, and ends when its reader does', async () => {
  const directory = newPath()
  const store = await open(directory)
  onTestFinished(() => store.close())
  await store.put('before', 0)
  const { child, ended } = start(['tail', directory, '--json'])
  let out = ''
  child.stdout.on('data', (chunk) => (out += chunk))
  await vi.waitUntil(async () => (await store.increment('knock')) && out !== '', WAIT)
  await store.merge()
  await store.put('after', 1)
  await vi.waitUntil(() => /"after".*\n/.test(out), WAIT)
  expect(new Set(jsonLinesOf(out).map(({ key }) => key))).toEqual(new Set(['knock', 'after']))
  child.stdout.destroy()
  await store.put('unread', 1)
  expect(await ended).toEqual({ status: 0, err: '' })
})

test.skipIf(process.platform === 'win32')('tail waits on an idle store until a signal stops it', async () => {
  const { child, ended } = start(['tail', await storeWith((store) => store.put('a', 1)), '--since', '0'])
  child.stdout.once('data', () => child.kill('SIGINT'))
  expect(await ended).toEqual({ status: 2, err: 'firkin: Stopped by SIGINT.\n' })
})
