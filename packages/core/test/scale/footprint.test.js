// What a store that is much larger than its `indexMemory` takes of memory and of the disk's time.
import { createHash } from 'node:crypto'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { nodeEnvironment } from '@firkin/core/internal'
import { expect, test } from 'vitest'
import { directoryOf, environmentWith, KiB, MiB, openStore, reopenWithoutIndex, times } from '../stores.js'

const COUNT = 400_000
const OPTIONS = { indexMemory: MiB, cacheSize: 0, sync: false }

/** In no order, and with nothing in common that a node could store once. */
const keyOf = (index) => createHash('sha512').update(`${index}`).digest('hex')

async function inGroups(count, call, afterEach) {
  for (let done = 0; done < count; done += 100) {
    await Promise.all(times(100, (index) => call(keyOf(done + index), done + index)))
    afterEach?.()
  }
}

async function bytesInBuffers() {
  for (let round = 0; round < 3; round++) {
    await nextTurn()
    globalThis.gc()
  }
  return process.memoryUsage().arrayBuffers
}

test.each([
  ['a store with a history', { history: { versions: 1 } }],
  ['a cache', { maxBytes: 80 * COUNT }],
])(
  '%s keeps its index within indexMemory through writes, reads, ranges and a rebuild @long',
  async (_, options) => {
    let db = await openStore({ ...OPTIONS, ...options }, undefined, environmentWith())
    let most = 0
    const look = () => (most = Math.max(most, db.stats().indexBytes))
    const use = async (count) => {
      await inGroups(count, (key, index) => db.put(key, index, { ttl: index % 2 ? 1e9 : undefined }), look)
      await inGroups(count / 4, (key) => db.get(key), look)
      expect([...db.keys({ gte: 'f' })]).toHaveLength(db.count({ gte: 'f' }))
      await db.merge()
      look()
      return bytesInBuffers()
    }
    // What `stats` says is not all that there is to check: nothing else may grow with the keys either.
    const [early, late] = [await use(COUNT / 10), await use(COUNT / 2)]
    expect(late - early).toBeLessThan(MiB)
    db = await reopenWithoutIndex(db)
    look()
    expect(db.stats().indexDiskBytes).toBeGreaterThan(2 * MiB)
    expect(most).toBeLessThanOrEqual(MiB)
    expect(most).toBeGreaterThan(MiB / 2)
  },
)

/** An environment that counts the bytes which its stores read and write on this thread. */
function counting() {
  const { fs } = nodeEnvironment
  const bytes = { read: 0, write: 0 }
  const counted = (kind, method) => [
    method,
    (...call) => {
      bytes[kind] += call[3]
      return fs[method](...call)
    },
  ]
  const calls = ['read', 'write'].flatMap((kind) => [counted(kind, kind), counted(kind, `${kind}Async`)])
  return { bytes, environment: environmentWith({ inlineEntries: Infinity }, Object.fromEntries(calls)) }
}

test('an open, a range, a count, a put and a close read and write little of a large index, as owner or guest @long', async () => {
  const filled = await openStore({ sync: false }, undefined, environmentWith())
  await inGroups(COUNT, (key, index) => filled.put(key, index))
  await filled.close()

  const visit = async (options, key) => {
    const { bytes, environment } = counting()
    const db = await openStore(options, directoryOf(filled), environment)
    expect([...db.entries({ gte: '8', limit: 10 })]).toHaveLength(10)
    expect(db.count({ gte: '4', lt: 'c' }) / COUNT).toBeCloseTo(0.5, 1)
    await db.put(key, 0)
    const { shared, indexDiskBytes } = db.stats()
    await db.close()
    expect(indexDiskBytes).toBeGreaterThan(5 * MiB)
    expect(bytes.read, key).toBeLessThan(512 * KiB)
    expect(bytes.write, key).toBeLessThan(128 * KiB)
    return shared?.isOwner
  }
  expect(await visit({}, 'alone')).toBe(undefined)
  expect(await visit({ shared: true }, 'owner')).toBe(true)
  await openStore({ shared: true }, directoryOf(filled), environmentWith())
  expect(await visit({ shared: true }, 'guest')).toBe(false)
})
