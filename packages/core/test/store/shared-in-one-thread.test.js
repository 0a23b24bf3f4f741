import { readdirSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { open } from '@firkin/core'
import { describe, expect, onTestFinished, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'

async function share(directory, options, opener = open) {
  const store = await opener(directory, { shared: true, ...options })
  onTestFinished(() => store.close().catch(() => {}))
  return store
}

/** As a hot reload loads it. */
function freshCopy(entry = 'index') {
  const require = createRequire(import.meta.url)
  for (const path of Object.keys(require.cache)) if (/[\\/]dist[\\/]/.test(path)) delete require.cache[path]
  return require(`../../../../dist/${entry}.cjs`)
}

describe('shared handles in one thread', () => {
  test('see each other’s writes at once, and keep their own options and lifetimes', async () => {
    const directory = scratchDirectory()
    const [text, binary] = await Promise.all([share(directory), share(directory, { keyEncoding: 'binary' })])
    void text.put('key', 1)
    expect([[...text.keys()], [...binary.keys()]]).toEqual([['key'], [Buffer.from('key')]])
    expect(binary.stats().shared).toEqual({ isOwner: true, ownerPid: process.pid })

    const [feed, snapshot] = [text.changes({ live: true, since: text.version }), text.snapshot()]
    const next = feed.next()
    await text.close()
    expect(await next).toEqual({ done: true, value: undefined })
    for (const read of [() => text.get('key'), () => snapshot.get('key')]) expect(read).toThrow(/closed/)
    expect(await binary.increment('key')).toBe(2)
  })

  test('hold the lock until the last is closed, and leave nothing of their own behind', async () => {
    const directory = scratchDirectory()
    const [one, two] = [await share(directory), await share(directory)]
    await one.put('key', 1)
    await one.close()
    await expect(open(directory)).rejects.toMatchObject({
      code: 'FIRKIN_LOCKED',
      message: expect.stringMatching(/shared/),
    })
    void two.close()
    const three = await share(directory)
    expect(three.get('key')).toBe(1)
    await three.close()
    expect(readdirSync(directory).filter((name) => /^(shared|writer)/.test(name))).toEqual([])

    const alone = await open(directory)
    await expect(share(directory)).rejects.toMatchObject({
      code: 'FIRKIN_LOCKED',
      message: expect.stringMatching(/shared/),
    })
    await alone.close()
  })

  test('do not take a new store in an emptied directory for their own', async () => {
    const directory = scratchDirectory()
    const old = (await share(directory)).on('warning', () => {})
    await old.put('old', 1)
    for (const name of readdirSync(directory)) rmSync(join(directory, name))
    const fresh = await share(directory)
    await fresh.put('new', 1)
    await expect(old.put('old', 2, { sync: true })).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    await expect(old.put('old', 3)).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    expect([...fresh.keys()]).toEqual(['new'])
    const guest = await share(directory, {}, freshCopy().open)
    expect(guest.get('new')).toBe(1)
  })

  test('work in a directory whose path is too long for a socket, with another build as their guest', async () => {
    const directory = join(scratchDirectory(), 'long'.repeat(40))
    const [owner, guest] = [await share(directory), await share(directory, {}, freshCopy().open)]
    expect([await guest.increment('n'), guest.stats().shared.isOwner, owner.get('n')]).toEqual([1, false, 1])
  })
})

describe('copies of the module', () => {
  test('know each other’s errors and stores @long', async () => {
    const [first, second] = [freshCopy(), freshCopy()]
    const store = await share(scratchDirectory(), {}, first.open)
    const error = await store.put('key').catch((error) => error)
    expect([error instanceof second.FirkinError, new Error() instanceof second.FirkinError]).toEqual([
      true,
      false,
    ])
    expect(error instanceof class extends second.FirkinError {}).toBe(false)

    const keyv = new (freshCopy('keyv').KeyvFirkin)(store)
    await keyv.set('key', 'value')
    expect(store.size).toBe(1)
  })

  test('have one index, so many hot reloads leave memory flat @long', async () => {
    const directory = scratchDirectory()
    const first = await share(directory, {}, freshCopy().open)
    await Promise.all(Array.from({ length: 50_000 }, (_, index) => first.put(`key${index}`, index)))
    const reload = async (times) => {
      for (let count = 0; count < times; count++) {
        const ballast = Buffer.alloc(1024 * 1024)
        const store = await freshCopy().open(directory, { shared: true })
        store.on('warning', () => ballast)
        expect(store.get('key7')).toBe(7)
      }
      for (let count = 0; count < 3; count++) {
        await new Promise(setImmediate)
        globalThis.gc()
      }
      const { heapUsed, arrayBuffers } = process.memoryUsage()
      return heapUsed + arrayBuffers
    }
    const before = await reload(5)
    expect((await reload(100)) - before).toBeLessThan(10 * 1024 * 1024)
  })
})
