import { setImmediate as nextTurn } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { Random, SEED } from '../../../../test/support/seed.js'
import { Partition } from '../../src/partitions/partition.ts'
import { FeedCursor } from '../../src/reading/feed-cursor.ts'
import { collect, keyOf, KiB, MiB, openReader, openStore, reopen, stopClock, times } from '../stores.js'
import { meter } from '../work.js'

const meterReads = () => meter(Partition.prototype, 'readAsync', (_bytes, _start, length) => length)

describe.each([3000, 30_000])('among %i records of 1 KiB', (count) => {
  test.each([
    ['in the writer', (db) => db, keyOf],
    ['of one key, in the writer', (db) => db, () => 'hot'],
    ['after a reopen', (db) => reopen(db), keyOf],
    ['in a reader', (db) => openReader(db), keyOf],
  ])('a feed resumes near the end without reading the rest, %s @long', async (_, choose, keyAt) => {
    const bytesRead = meterReads()
    const writer = await openStore()
    const value = 'x'.repeat(KiB)
    for (let done = 0; done < count; done += 100)
      await Promise.all(times(100, (index) => writer.put(keyAt(done + index), value)))
    const db = await choose(writer)
    const resume = async () => expect(await collect(db.changes({ since: count - 10 }))).toHaveLength(10)
    expect(await bytesRead(resume)).toBeLessThan(2.5 * MiB)
    expect(await bytesRead(resume)).toBeLessThan(300 * KiB)
  })
})

test(`a feed resumes at the right record wherever it was before (seed ${SEED}) @long`, async () => {
  const random = new Random(SEED)
  let db = await openStore({ merge: { auto: false } })
  await Promise.all(times(6000, () => db.put(keyOf(random.below(5000)), 'x'.repeat(random.below(2000)))))
  for (const upheave of [() => db, () => reopen(db), () => db.merge().then(() => db)]) {
    db = await upheave()
    const sinces = times(20, () => random.below(5900))
    const found = []
    for (const since of sinces) {
      const feed = db.changes({ since })
      found.push((await feed.next()).value.version)
      await feed.return()
    }
    const all = (await collect(db.changes())).map(({ version }) => version)
    expect(found).toEqual(sinces.map((since) => all.find((version) => version > since)))
  }
})

describe.each([200, 2000])('under %i live feeds', (count) => {
  async function follow(prefixOf) {
    const db = await openStore()
    const feeds = times(count, (index) => db.changes({ live: true, prefix: prefixOf(index) }))
    const steps = feeds.map((feed) => feed.next())
    await db.sync()
    return { db, feeds, steps }
  }

  test('a write is read once', async () => {
    const bytesRead = meterReads()
    const { db, feeds, steps } = await follow(() => undefined)
    const write = async (value, heard) => {
      await db.put('k', value)
      expect((await Promise.all(heard)).map((step) => step.value.value)).toEqual(times(count, () => value))
    }
    await write(1, steps)
    const next = () => feeds.map((feed) => feed.next())
    expect(await bytesRead(() => write(2, next()))).toBeLessThan(KiB)
  })

  test('a write wakes only the feed that it concerns', async () => {
    const wakes = meter(FeedCursor.prototype, 'skipTo')
    const { db, steps } = await follow(keyOf)
    const write = async (index) => {
      await db.put(keyOf(index), index)
      expect((await steps[index]).value.value).toBe(index)
    }
    await write(0)
    expect(await wakes(() => write(7))).toBe(1)
  })
})

test(`live feeds of any pace and prefix give what a later pass gives (seed ${SEED}) @long`, async () => {
  stopClock()
  const random = new Random(SEED)
  const db = await openStore({ partitionSize: MiB, merge: { auto: false } })
  const prefixes = [undefined, 'a', 'ab', 'b', 'é']
  const brief = ({ key, value, version, endsBatch }) => [key, value?.length, version, endsBatch].join()
  const consume = async (prefix, pauses) => {
    const since = db.version
    const seen = []
    for await (const change of db.changes({ since, prefix, live: true })) {
      seen.push(brief(change))
      if (change.key.endsWith('!') && change.endsBatch) break
      if (random.chance(0.1)) for (let turn = 0; turn < pauses; turn++) await nextTurn()
    }
    expect(seen).toEqual((await collect(db.changes({ since, prefix }))).map(brief))
  }
  const consumers = []
  for (let step = 0; step < 400; step++) {
    if (step % 20 === 0) consumers.push(consume(random.pick(prefixes), random.pick([0, 3, 100])))
    const valueBytes = step % 150 === 100 ? 3 * MiB : random.pick([1, 1, 20 * KiB])
    const writing = db.batch(
      times(valueBytes > MiB ? 1 : 1 + random.below(4), () => ({
        type: random.chance(0.2) ? 'delete' : 'put',
        key: random.pick(['a', 'ab', 'abc', 'b', 'c', 'é']),
        value: 'x'.repeat(valueBytes),
      })).map((operation) => (operation.type === 'put' ? operation : { type: 'delete', key: operation.key })),
    )
    if (random.chance(0.7)) await writing
    if (random.chance(0.5)) await nextTurn()
  }
  await db.batch(['ab!', 'b!', 'é!'].map((key) => ({ type: 'put', key, value: '' })))
  await Promise.all(consumers)
})
