import { expect, test } from 'vitest'
import { entriesOf, failure, fill, keyOf, openStore, reopen, stopClock, times } from '../stores.js'

const keysOf = ({ entries }) => entries.map(([key]) => key)

test('a page has 100 entries by default, and only the last has no cursor', async () => {
  const db = await openStore()
  await fill(db, 200)
  const first = db.page()
  expect(first).toEqual({ entries: entriesOf(100), cursor: expect.stringMatching(/^[\w-]+$/) })
  expect(db.page({ cursor: first.cursor })).toEqual({ entries: entriesOf(200).slice(100), cursor: undefined })
  expect(db.page({ cursor: null })).toEqual(first)
  expect(db.page({ prefix: 'none' })).toEqual({ entries: [], cursor: undefined })
})

test('a cursor lasts through writes, the loss of its own key, expiry and a restart', async () => {
  const clock = stopClock()
  let db = await openStore()
  await fill(db.sub('s'), 8)
  const { cursor } = db.sub('s').page({ limit: 2, reverse: true })
  await Promise.all([db.sub('s').delete(keyOf(6)), db.sub('s').touch(keyOf(4), 10), db.sub('s').put('z', 1)])
  clock.now += 10
  db = await reopen(db)
  expect(keysOf(db.sub('s').page({ limit: 2, reverse: true, cursor }))).toEqual([keyOf(5), keyOf(3)])
})

test("an index's cursor goes on among equal fields, even once the index is built anew", async () => {
  const db = await openStore()
  await Promise.all(times(5, (rank) => db.put(keyOf(rank), { n: 1 })))
  await db.createIndex('n', ['n'])
  const { cursor } = db.index('n').page({ prefix: [1], limit: 3 })
  await db.deleteIndex('n')
  await db.createIndex('n', ['n'])
  expect(
    keysOf(
      db
        .snapshot()
        .index('n')
        .page({ prefix: [1], cursor }),
    ),
  ).toEqual([keyOf(3), keyOf(4)])
})

test.each([false, true])('a forged cursor stays inside the range (reverse: %s)', async (reverse) => {
  const db = await openStore()
  const sub = db.sub('m')
  await sub.createIndex('tenant', ['tenant'])
  for (const store of [db.sub('a'), sub, db.sub('z')])
    for (const tenant of 'abc') await Promise.all(times(3, (rank) => store.put(tenant + rank, { tenant })))
  for (const [source, prefix] of [
    [sub, 'b'],
    [sub.index('tenant'), ['b']],
  ]) {
    const real = [1, 7].map((limit) => Buffer.from(source.page({ reverse, limit }).cursor, 'base64url'))
    const forged = [[], [0], [255, 255]].map((bytes) => Buffer.of(real[0][0], ...bytes))
    const found = [...real, ...forged].flatMap((bytes) =>
      keysOf(source.page({ prefix, reverse, cursor: bytes.toString('base64url') })),
    )
    expect(new Set(found)).toEqual(new Set(['b0', 'b1', 'b2']))
  }
})

test('what is no cursor of this kind of page is refused', async () => {
  const db = await openStore()
  await fill(db, 3)
  await db.createIndex('n', ['n'])
  const { cursor } = db.page({ limit: 1 })
  const refusal = failure('INVALID_ARGUMENT', '"cursor"')
  for (const wrong of ['', 'not a cursor', `${cursor}=`, 7, [cursor]])
    expect(() => db.page({ cursor: wrong })).toThrow(refusal)
  expect(() => db.page({ cursor, reverse: true })).toThrow(refusal)
  expect(() => db.index('n').page({ cursor })).toThrow(refusal)
  expect(() => db.page({ limit: 0 })).toThrow(failure('INVALID_ARGUMENT', '"limit"'))
})
