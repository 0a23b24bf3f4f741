import { describe, expect, test } from 'vitest'
import { dieBeforeAnswering, stage } from './scene.js'

const codesOf = async (calls) => (await Promise.allSettled(calls)).map(({ reason }) => reason?.code)

async function withUniqueIndex(guests) {
  const scene = await stage(guests)
  await scene.guest.createIndex('email', ['email'], { unique: true })
  await scene.owner.put('ada', { email: 'a@' })
  return scene
}

describe('a unique index', () => {
  const mixed = (store) => [
    store.put('bob', { email: 'b@' }),
    store.put('eve', { email: 'a@' }),
    store.increment('ada'),
    store.put('eve', { email: 'b@' }, { ifVersion: 0 }),
    store.batch([{ type: 'put', key: 'eve', value: { email: 'x'.repeat(5000) } }]),
    store.put('eve'.repeat(1000), { email: Array(2000).fill('e@') }),
    store.put('cy', { email: 'c@' }),
  ]
  const CODES = [
    undefined,
    'FIRKIN_CONFLICT',
    'FIRKIN_INVALID_ARGUMENT',
    'FIRKIN_CONFLICT',
    'FIRKIN_KEY_TOO_LARGE',
    'FIRKIN_VALUE_TOO_LARGE',
    undefined,
  ]

  test("refuses just those of a guest's writes that break it", async () => {
    const { guest } = await withUniqueIndex(1)
    expect(await codesOf(mixed(guest))).toEqual(CODES)
    expect([...guest.keys()]).toEqual(['ada', 'bob', 'cy'])
  })

  test('has the same answers from the next owner, when the last has died before it could give them', async () => {
    const { site, owner, guest, other } = await withUniqueIndex(2)
    dieBeforeAnswering(site, owner, guest)
    const codes = codesOf(mixed(guest))
    await site.until(() => owner.process.isDead)
    await other.delete('ada')
    guest.process.thaw()
    expect(await codes).toEqual(CODES)
  })

  test('refuses a put that was queued before the guest had heard of the index', async () => {
    const { owner, guest } = await stage()
    await owner.put('ada', { email: 'a@' })
    guest.process.freeze()
    const codes = codesOf([guest.put('eve', { email: 'a@' }), guest.put('bob', { email: 'b@' })])
    await owner.createIndex('email', ['email'], { unique: true })
    guest.process.thaw()
    expect(await codes).toEqual(['FIRKIN_CONFLICT', undefined])
  })

  test('lets no transaction rest on a put that it then refuses', async () => {
    const { guest } = await withUniqueIndex(1)
    const refused = codesOf([guest.put('eve', { email: 'a@' })])
    const seen = [guest.transaction((tx) => tx.has('eve')), guest.transaction((tx) => [...tx.keys()])]
    expect(await Promise.all([refused, ...seen])).toEqual([['FIRKIN_CONFLICT'], false, ['ada']])
  })

  test('refuses a transaction, whose result is then never given', async () => {
    const { guest } = await withUniqueIndex(1)
    expect(await codesOf([guest.transaction((tx) => tx.put('eve', { email: 'a@' }))])).toEqual([
      'FIRKIN_CONFLICT',
    ])
  })
})

describe("a guest's transaction runs again only after a write within what it has read", () => {
  const first = (tx) => [...tx.keys({ gte: 'b', limit: 1 })]
  const count = (tx) => tx.count({ gte: 'b', lt: 'e' })
  const lowest = (tx) => tx.index('n').get([])

  test.each([
    ['a put before the first key', first, (db) => db.put('b', 0), 2, ['b']],
    ['a delete of the first key', first, (db) => db.delete('c'), 2, ['e']],
    ['a put past the first key', first, (db) => db.put('d', 0), 1, ['c']],
    ['a put below the range', first, (db) => db.put('a', 0), 1, ['c']],
    ['a put among counted keys', count, (db) => db.put('d', 0), 2, 2],
    ['a clear of counted keys', count, (db) => db.clear({ lt: 'd' }), 2, 0],
    ['a put past counted keys', count, (db) => db.put('e', 0), 1, 1],
    ['a lower entry', lowest, (db) => db.put('z', { n: 0 }), 2, { n: 0 }],
    ['a change to the value alone', lowest, (db) => db.put('c', { n: 1, more: 1 }), 2, { n: 1, more: 1 }],
    ['a higher entry', lowest, (db) => db.put('a', { n: 5 }), 1, { n: 1 }],
  ])('%s @long', async (_, read, write, expectedRuns, expected) => {
    const { owner, guest } = await stage()
    for (const { thresholds } of [owner.process, guest.process]) thresholds.maxTableBytes = Infinity
    await owner.createIndex('n', ['n'])
    await Promise.all([owner.put('c', { n: 1 }), owner.put('e', { n: 2 })])
    await owner.merge()
    await guest.refresh()
    let runs = 0
    const call = guest.transaction((tx) => (runs++, tx.put('~', runs), read(tx)))
    await write(owner)
    expect([await call, runs]).toEqual([expected, expectedRuns])
  })
})

test("transactions in one request see each other's writes in their ranges", async () => {
  const { owner, guest } = await stage()
  await Promise.all(['a', 'b', 'c', 'd'].map((key) => owner.put(`job ${key}`, key)))
  let runs = 0
  const claim = () =>
    guest.transaction((tx) => {
      const [[key, job] = []] = tx.entries({ prefix: 'job', limit: 1 })
      runs++
      return key && tx.delete(key) && `${job}${tx.increment('claims')}`
    })
  expect(await Promise.all(Array.from({ length: 5 }, claim))).toEqual(['a1', 'b2', 'c3', 'd4', undefined])
  expect(runs).toBe(5)
})

test("a guest's refused createIndex fails no write behind it", async () => {
  const { guest } = await withUniqueIndex(1)
  const calls = [guest.createIndex('email', ['other']), guest.put('key', 1)]
  expect(await codesOf(calls)).toEqual(['FIRKIN_INVALID_ARGUMENT', undefined])
})

test("a guest's small put may have more entries than the log's block holds @long", async () => {
  const { guest } = await stage()
  await guest.createIndex('tags', ['title', 'tags'])
  const post = { title: 'x'.repeat(3000), tags: Array.from({ length: 400 }, (_, tag) => tag) }
  await guest.put('post', post)
  expect(guest.index('tags').count()).toBe(400)
  await guest.delete('post')
  expect(guest.index('tags').count()).toBe(0)
})
