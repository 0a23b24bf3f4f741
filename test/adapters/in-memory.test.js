import { existsSync } from 'node:fs'
import Keyv from 'keyv'
import { createStorage } from 'unstorage'
import { expect, test } from 'vitest'
import { KeyvFirkin } from '../../packages/adapters/src/keyv/index.ts'
import { FirkinLevel } from '../../packages/adapters/src/level/index.ts'
import { FirkinRateLimitStore } from '../../packages/adapters/src/rate-limit/index.ts'
import { FirkinSessionStore } from '../../packages/adapters/src/session/index.ts'
import firkinDriver from '../../packages/adapters/src/unstorage/index.ts'
import { failure, openStore } from '../../packages/core/test/stores.js'

const MEMORY = ':memory:'

/** For each adapter: how to make one, write to it, ask whether it has the write, and close it. */
const ADAPTERS = {
  Level: [
    () => new FirkinLevel(MEMORY, { errorIfExists: true }),
    (db) => db.put('a', 'b'),
    (db) => db.has('a'),
    (db) => db.close().then(() => FirkinLevel.destroy(MEMORY)),
  ],
  Keyv: [
    () => new Keyv({ store: new KeyvFirkin(MEMORY) }),
    (keyv) => keyv.set('a', 1),
    (keyv) => keyv.has('a'),
    (keyv) => keyv.disconnect(),
  ],
  unstorage: [
    () => createStorage({ driver: firkinDriver({ base: MEMORY }) }),
    (storage) => storage.setItem('a', 1),
    (storage) => storage.hasItem('a'),
    (storage) => storage.dispose(),
  ],
  sessions: [
    () => new FirkinSessionStore(MEMORY),
    (store) => new Promise((resolve) => store.set('a', { cookie: {} }, resolve)),
    (store) => new Promise((resolve) => store.get('a', (_, session) => resolve(Boolean(session)))),
    (store) => store.close(),
  ],
  'rate limits': [
    () => new FirkinRateLimitStore(MEMORY),
    (store) => store.increment('a'),
    (store) => store.get('a').then(Boolean),
    (store) => store.shutdown(),
  ],
}

test.each(Object.keys(ADAPTERS))('each adapter for %s has a store in memory of its own', async (name) => {
  const [make, write, has, close] = ADAPTERS[name]
  const both = [make(), make()]
  await write(both[0])
  expect(await Promise.all(both.map(has))).toEqual([true, false])
  await Promise.all(both.map(close))
  expect(existsSync(MEMORY)).toBe(false)
})

test('express-rate-limit can tell the counters of stores in memory apart', async () => {
  const places = [MEMORY, MEMORY, await openStore({}, MEMORY), await openStore({}, MEMORY)]
  expect(new Set(places.map((place) => new FirkinRateLimitStore(place).prefix)).size).toBe(4)
})

test('an adapter that is told to share a store in memory refuses', async () => {
  await expect(new FirkinRateLimitStore(MEMORY, { shared: true }).get('a')).rejects.toEqual(
    failure('INVALID_ARGUMENT', '"shared"'),
  )
})
