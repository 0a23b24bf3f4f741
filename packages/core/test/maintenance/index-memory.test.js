import { cpSync, statSync } from 'node:fs'
import { engines, nodeEnvironment } from '@firkin/core/internal'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  directoryOf,
  environmentWith,
  failure,
  fill,
  filesIn,
  keyOf,
  KiB,
  MiB,
  openReader,
  openStore,
  reopen,
  reopenWithoutIndex,
  stopClock,
  sweep,
  times,
  valueOf,
} from '../stores.js'

const OPTIONS = { indexMemory: MiB, sync: false, merge: { auto: false } }
/** An entry for each takes about twice `indexMemory`. */
const KEYS = 2000
const isNoSocket = (path) => !statSync(path).isSocket()

function putLongKeys(db, start, count) {
  return db.batch(
    times(count, (index) => ({ type: 'put', key: keyOf(start + index).padEnd(KiB, '.'), value: 1 })),
  )
}

async function largeStore(options) {
  const db = await openStore({ ...OPTIONS, ...options }, undefined, environmentWith({}))
  await putLongKeys(db, 0, KEYS)
  return reopen(db)
}

describe('the index stays within indexMemory', () => {
  test('while a large range is cleared', async () => {
    const db = await largeStore()
    const peak = await peakDuring(db, db.clear())
    expect(db.size).toBe(0)
    expect(peak).toBeLessThan(1.25 * MiB)
  })

  test('while most of a cache is evicted @long', async () => {
    const db = await largeStore({ maxBytes: 3 * MiB })
    const peak = await peakDuring(db, db.put('large', Buffer.alloc(3 * MiB - 64 * KiB)))
    expect(db.size).toBeLessThan(KEYS / 10)
    expect(peak).toBeLessThan(1.25 * MiB)
  })

  test.each([
    ['', 0],
    [', under a clock that has been turned back since', 60_000],
  ])('while keys that have expired together are swept%s @long', async (_, backMs) => {
    const clock = stopClock()
    const filled = await openStore(OPTIONS, undefined, environmentWith({}))
    const count = 20_000
    await filled.batch(times(count, (index) => ({ type: 'put', key: keyOf(index), value: 1, ttl: 30_000 })))
    const db = await reopen(filled)
    clock.now += 60_000
    expect(db.has(keyOf(0))).toBe(false)
    clock.now -= backMs
    // `stats` would finish the sweep itself.
    const { directory } = engines.get(db).contents
    const peak = await peakDuring(db, sweep(db), () => directory.memoryBytes)
    expect(directory.size).toBe(0)
    expect(peak).toBeLessThan(1.25 * MiB)
  })

  test('in a reader that opens as soon as the writer has rebuilt it', async () => {
    const db = await reopenWithoutIndex(await largeStore())
    const reader = await openReader(db, { indexMemory: MiB })
    expect([db.recovery.rebuiltIndex, reader.recovery.rebuiltIndex, reader.size]).toEqual([true, false, KEYS])
    expect(reader.stats().indexBytes).toBeLessThan(MiB)
  })

  test('in a program that always exits as soon as its write has resolved @long', async () => {
    let directory = scratchDirectory()
    for (let start = 0; start < KEYS; start += 200) {
      const db = await openStore(OPTIONS, directory, environmentWith({}))
      expect([db.size, db.recovery.replayedRecords <= 200]).toEqual([start, true])
      await putLongKeys(db, start, 200)
      cpSync(directory, (directory = scratchDirectory()), { recursive: true, filter: isNoSocket })
    }
  })

  async function peakDuring(db, work, measure = () => db.stats().indexBytes) {
    let peak = 0
    for (let isOver = false; !isOver; peak = Math.max(peak, measure()))
      isOver = await Promise.race([
        work.then(() => true),
        new Promise((resolve) => setImmediate(resolve, false)),
      ])
    return peak
  }
})

test.each([
  ['writer', {}],
  ['reader', { readOnly: true }],
])(
  'a %s that has run out of descriptors says so, and does not take the index for lost',
  async (_, options) => {
    const db = await openStore()
    await fill(db, 100)
    await db.close()
    const directory = directoryOf(db)
    const before = filesIn(directory)
    const open = (path, ...rest) => {
      if (/hashtable\.\d+$/.test(path))
        throw Object.assign(new Error('too many open files'), { code: 'EMFILE' })
      return nodeEnvironment.fs.open(path, ...rest)
    }
    await expect(openStore(options, directory, environmentWith({}, { open }))).rejects.toEqual(
      failure('IO', 'ulimit'),
    )
    expect(filesIn(directory)).toEqual(before)
    const again = await openStore(options, directory)
    expect([again.recovery.rebuiltIndex, again.get(keyOf(7))]).toEqual([false, valueOf(7)])
  },
)

test('a table that has been flushed gives its memory back as soon as its last snapshot closes', async () => {
  const db = await openStore({ sync: false }, undefined, environmentWith({}))
  for (let round = 0; round < 2; round++) await putLongKeys(db, 0, 400)
  const memory = engines.get(db).contents.directory.layers.tables[0].rows.keys.bytes.buffer
  const snapshot = db.snapshot()
  await db.merge()
  expect([memory.byteLength > 400 * KiB, [...snapshot.keys()].length]).toEqual([true, 400])
  snapshot.close()
  expect([memory.byteLength, db.size]).toEqual([0, 400])
})
