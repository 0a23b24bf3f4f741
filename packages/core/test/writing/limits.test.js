import { expect, test } from 'vitest'
import {
  directoryOf,
  failure,
  filesIn,
  KiB,
  MiB,
  openStore,
  reopen,
  reopenWithoutIndex,
  SMALL,
  times,
} from '../stores.js'

const MAX_VALUE_BYTES = 256 * MiB

/** Checks that `write` is refused, and leaves no trace in memory or on disk. */
async function expectRefusal(write, refusal) {
  // A sync in the background would leave its mark in the log.
  const db = await openStore({ syncInterval: 2 ** 30 })
  await db.put('kept', 1, { sync: true })
  const log = filesIn(directoryOf(db))['values.1']
  await expect(write(db)).rejects.toThrow(refusal)
  expect(filesIn(directoryOf(db))['values.1'] === log).toBe(true)
  await db.put('later', 2)
  expect(db.version).toBe(2)
  expect([...(await reopen(db)).entries()]).toEqual([
    ['kept', 1],
    ['later', 2],
  ])
}

function nested(depth, innermost, wrap = (inner) => [inner]) {
  return times(depth, () => wrap).reduce((inner, wrap) => wrap(inner), innermost)
}

test('keys of 4,096 bytes work, also in partitions that are smaller than their records', async () => {
  const keys = ['a'.repeat(4096), 'é'.repeat(2048), Buffer.alloc(4096, 0xff)]
  let db = await openStore(SMALL)
  await Promise.all([...keys, ...keys].map((key) => db.put(key, 1)))
  await db.merge()
  db = await reopenWithoutIndex(db)
  expect([...db.keys()]).toEqual(keys)
})

test.each([
  ['ASCII', 'a'.repeat(4097)],
  ['two-byte characters', `${'é'.repeat(2048)}a`],
  ['bytes', new Uint8Array(4097)],
])('a key of 4,097 bytes of %s is refused', async (_, key) => {
  await expectRefusal((db) => db.put(key, 1), failure('KEY_TOO_LARGE', '4096'))
  await expectRefusal(
    (db) =>
      db.batch([
        { type: 'delete', key: 'kept' },
        { type: 'put', key, value: 1 },
      ]),
    failure('KEY_TOO_LARGE'),
  )
})

test('a value of exactly 256 MiB is stored @long', async () => {
  const value = Buffer.alloc(MAX_VALUE_BYTES)
  value.write('the end', MAX_VALUE_BYTES - 7)
  const db = await openStore()
  await db.put('large', value)
  expect(db.get('large').equals(value)).toBe(true)
})

test('values far larger than a partition survive a merge and the loss of the index @long', async () => {
  const values = [4 * KiB, 64 * KiB, MiB, 3 * MiB + 1].map((size) => 'firkin'.repeat(size).slice(0, size))
  let db = await openStore(SMALL)
  await db.batch([...values, ...values].map((value) => ({ type: 'put', key: String(value.length), value })))
  await db.merge()
  db = await reopenWithoutIndex(db)
  expect(values.map((value) => db.get(String(value.length)) === value)).toEqual([true, true, true, true])
})

test.each([
  ['bytes', () => new Uint8Array(MAX_VALUE_BYTES + 1)],
  ['typed arrays', () => Array(5).fill(new Float64Array(8 * MiB))],
  ['plain data that repeats its parts', () => nested(30, 'x'.repeat(KiB), (inner) => [inner, inner])],
])('a value of %s over 256 MiB is refused @long', async (_, make) => {
  await expectRefusal((db) => db.put('large', make()), failure('VALUE_TOO_LARGE', '"large"'))
})

test('a batch of over 1 GiB is refused @long', async () => {
  const value = new Uint8Array(MAX_VALUE_BYTES)
  const operations = times(4, (index) => ({ type: 'put', key: `k${index}`, value }))
  await expectRefusal((db) => db.batch(operations), failure('VALUE_TOO_LARGE', 'batch'))
})

test('a batch of over 4,194,304 operations is refused @long', async () => {
  const operations = Array(2 ** 22 + 1).fill({ type: 'delete', key: 'kept' })
  await expectRefusal((db) => db.batch(operations), failure('VALUE_TOO_LARGE', 'batch'))
})

test.each([
  ['arrays of plain data', 1, undefined],
  ['arrays around a bigint', 1n, undefined],
  ['maps', 1, (inner) => new Map([['k', inner]])],
])('%s may nest 256 deep and no deeper', async (_, innermost, wrap) => {
  const db = await openStore()
  await db.put('deep', nested(256, innermost, wrap))
  expect(db.get('deep')).toEqual(nested(256, innermost, wrap))
  for (const depth of [257, 50_000]) {
    await expectRefusal(
      (db) => db.put('deep', nested(depth, innermost, wrap)),
      failure('INVALID_ARGUMENT', 'nested'),
    )
  }
})
