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
