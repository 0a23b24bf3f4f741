import { execFileSync } from 'node:child_process'
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { open, repair, verify } from '@firkin/core'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { collect, entriesOf, failure, fill, fillHalfDead, MiB, openStore, stopClock } from '../stores.js'

const inMemory = (options) => openStore(options, ':memory:')

test('each store in memory is new and private', async () => {
  const [first, second] = [await inMemory(), await inMemory()]
  await first.put('a', { n: 1 })
  expect([first.get('a'), second.get('a')]).toEqual([{ n: 1 }, undefined])
  await first.close()
  expect(() => first.get('a')).toThrow(failure('CLOSED'))
  expect((await inMemory()).size).toBe(0)
})

test('keys expire, history is kept and the feed gives every write', async () => {
  const clock = stopClock()
  const db = await inMemory({ history: true })
  await db.put('a', 1)
  await db.put('a', 2, { ttl: 1000 })
  clock.now += 1000
  expect([db.get('a'), db.get('a', { atVersion: 1 })]).toEqual([undefined, 1])
  expect((await collect(db.changes())).map(({ value }) => value)).toEqual([1, 2])
})

test.each([{}, { compression: true }, { encryptionKey: Buffer.alloc(32, 7) }])(
  'a merge gives memory back, and lets the event loop turn (%#) @long',
  async (options) => {
    const db = await inMemory({ ...options, merge: { auto: false } })
    await fillHalfDead(db, 12_000)
    const before = db.stats()
    const seen = new Set()
    let isMerging = true
    const look = () => isMerging && (seen.add(db.stats().merge.processedBytes), setImmediate(look))
    look()
    await db.merge().finally(() => (isMerging = false))
    expect(seen.size).toBeGreaterThan(2)
    expect(db.stats().diskBytes).toBeLessThan(0.6 * before.diskBytes)
    expect([...db.entries()]).toEqual(entriesOf(12_000))
  },
)

test('a backup is an ordinary store on the disk, private to its maker, and can be brought up to date', async () => {
  const db = await inMemory()
  const target = join(scratchDirectory(), 'copy')
  await fill(db, 100)
  await db.backup(target)
  await fill(db, 200, 1)
  expect(await db.backup(target, { incremental: true })).toEqual({ version: db.version })
  expect((await verify(target)).problems).toEqual([])
  if (process.platform !== 'win32')
    expect(statSync(join(target, 'manifest'))).toMatchObject({ uid: process.geteuid(), mode: 0o100600 })
  expect([...(await openStore({}, target)).entries()]).toEqual(entriesOf(200, 1))
})

test('what needs a directory refuses the name', async () => {
  for (const name of ['shared', 'readOnly'])
    await expect(open(':memory:', { [name]: true })).rejects.toEqual(failure('INVALID_ARGUMENT', `"${name}"`))
  await expect(open(':memory:', { createIfMissing: false })).rejects.toEqual(failure('NOT_A_STORE'))
  const db = await inMemory()
  for (const call of [verify, repair, (target) => db.backup(target)])
    await expect(call(':memory:')).rejects.toEqual(failure('INVALID_ARGUMENT', './:memory:'))
})

test('a thousand stores leave no file, thread, listener or memory behind @long', () => {
  const cwd = scratchDirectory()
  const program = fileURLToPath(new URL('thousand-in-memory.js', import.meta.url))
  const left = JSON.parse(execFileSync(process.execPath, ['--expose-gc', program], { cwd }))
  expect(left).toMatchObject({ threads: 0, exitListeners: 0, reachableStores: 0 })
  expect(left.bufferBytes).toBeLessThan(2 * MiB)
  expect(readdirSync(cwd)).toEqual([])
})
