import express from 'express'
import { rateLimit } from 'express-rate-limit'
import { expect, onTestFinished, test, vi } from 'vitest'
import { FirkinRateLimitStore } from '../../packages/adapters/src/rate-limit/index.ts'
import { openStore, stopClock, times, until } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { Browser, serve } from './http.js'

function storeAt(where, options) {
  const store = new FirkinRateLimitStore(where, options)
  onTestFinished(() => store.shutdown())
  return store
}

/** Resolves to a way of visiting a server behind the limiters. The library reports a store's mistakes on the console. */
async function limitedBy(...limiters) {
  const complaints = vi.spyOn(console, 'error')
  onTestFinished(() => {
    const { calls } = complaints.mock
    complaints.mockRestore()
    expect(calls).toEqual([])
  })
  const app = express().use(...limiters)
  const origin = await serve(
    app.use((request, response) => response.sendStatus(request.path === '/bad' ? 400 : 200)),
  )
  return (path = '/') => new Browser().visit(origin + path)
}

test('of many requests at once, exactly the limit pass, until the window ends', async () => {
  const clock = stopClock(Date.now())
  const store = storeAt(scratchDirectory())
  const visit = await limitedBy(rateLimit({ store, limit: 10, windowMs: 60_000, standardHeaders: true }))
  const responses = await Promise.all(times(30, () => visit()))
  expect(responses.filter(({ status }) => status === 200)).toHaveLength(10)
  clock.now += 45_000
  const refused = await visit()
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '15'])
  clock.now += 15_000
  expect((await visit()).headers.get('ratelimit-remaining')).toBe('9')
})

test('requests that are skipped are taken back, and a client can be reset', async () => {
  const limiter = rateLimit({ store: storeAt(await openStore()), limit: 2, skipSuccessfulRequests: true })
  const visit = await limitedBy(limiter)
  const hits = async () => (await limiter.getKey('127.0.0.1'))?.totalHits
  await visit()
  await until(async () => (await hits()) === 0)
  for (const status of [400, 400, 429]) expect((await visit('/bad')).status).toBe(status)
  await limiter.resetKey('127.0.0.1')
  expect([await hits(), (await visit('/bad')).status]).toEqual([undefined, 400])
})

test('limiters with their own names count apart in one directory, whatever their keys', async () => {
  const directory = scratchDirectory()
  const stores = [storeAt(directory), storeAt(directory, { name: 'other' })]
  const keyGenerator = () => 'x'.repeat(5000)
  const visit = await limitedBy(...stores.map((store) => rateLimit({ store, keyGenerator, limit: 1 })))
  expect([(await visit()).status, (await visit()).status]).toEqual([200, 429])
  await stores[0].resetAll()
  expect([await stores[0].get(keyGenerator()), (await stores[1].get(keyGenerator())).totalHits]).toEqual([
    undefined,
    1,
  ])
})

test('taking a hit back keeps the window, never goes below 0, and starts none', async () => {
  const clock = stopClock()
  const store = storeAt(await openStore())
  await store.decrement('client')
  expect(await store.get('client')).toBeUndefined()
  const { resetTime } = await store.increment('client')
  clock.now += 1000
  await Promise.all(times(3, () => store.decrement('client')))
  expect(await store.get('client')).toEqual({ totalHits: 0, resetTime })
})

test('a hit that is under way at shutdown is answered', async () => {
  const store = storeAt(scratchDirectory())
  await store.increment('client')
  const [hit] = await Promise.all([store.increment('client'), store.shutdown()])
  expect(hit).toEqual({ totalHits: 2, resetTime: expect.any(Date) })
})

test('unnamed limiters count apart if their windows or limits differ, and together if not', async () => {
  const directory = scratchDirectory()
  const policies = [
    { windowMs: 60_000, limit: 5 },
    { windowMs: 60_000, limit: 6 },
    { windowMs: 90_000, limit: 5 },
    { windowMs: 60_000, limit: () => 5 },
    { windowMs: 60_000, limit: () => 6 },
  ]
  const stores = policies.map(() => storeAt(directory))
  const visit = await limitedBy(...policies.map((policy, at) => rateLimit({ ...policy, store: stores[at] })))
  await visit()
  const twin = storeAt(directory)
  twin.init(policies[0])
  await twin.increment('127.0.0.1')
  await stores[1].resetAll()
  const counts = await Promise.all(stores.map((store) => store.get('127.0.0.1')))
  expect(counts.map((count) => count?.totalHits)).toEqual([2, undefined, 1, 1, 1])
})

test('limits that are closures of one function count apart, and find their counters after a restart', async () => {
  const directory = scratchDirectory()
  const start = () =>
    [5, 100].map((most) => {
      const store = storeAt(directory)
      store.init({ windowMs: 60_000, limit: () => most })
      return store
    })
  const [login, api] = start()
  await Promise.all([login.increment('ada'), api.increment('ada'), api.increment('ada')])
  await Promise.all([login.shutdown(), api.shutdown()])
  const counts = await Promise.all(start().map((store) => store.get('ada')))
  expect(counts.map(({ totalHits }) => totalHits)).toEqual([1, 2])
})

test('a window that Firkin 0.1 began runs to its end', async () => {
  const clock = stopClock()
  const db = await openStore()
  for (const client of ['blocked', 'forgiven']) await db.sub('rate-limit').increment(client, 7, { ttl: 1000 })
  const store = storeAt(db)
  store.init({ windowMs: 60_000, limit: 5 })
  await store.resetKey('forgiven')
  expect(await store.increment('blocked')).toEqual({ totalHits: 8, resetTime: new Date(clock.now + 1000) })
  expect((await store.increment('forgiven')).totalHits).toBe(1)
  clock.now += 1000
  expect(await store.increment('blocked')).toEqual({ totalHits: 1, resetTime: new Date(clock.now + 60_000) })
})

test('a store that is given to two different limiters counts for neither', async () => {
  const store = storeAt(await openStore())
  store.init({ windowMs: 1000, limit: 100 })
  expect(() => store.init({ windowMs: 60_000, limit: 3 })).toThrow('Make one for each')
  await expect(store.increment('client')).rejects.toThrow('Make one for each')
})
