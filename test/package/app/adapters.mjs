import assert from 'node:assert/strict'
import { mkdtempSync } from 'node:fs'
import { open } from 'firkin'
import { KeyvFirkin } from 'firkin/keyv'
import { FirkinLevel } from 'firkin/level'
import { FirkinRateLimitStore } from 'firkin/rate-limit'
import { FirkinSessionStore } from 'firkin/session'
import firkinDriver from 'firkin/unstorage'
import Keyv from 'keyv'

async function main() {
  const level = new FirkinLevel(mkdtempSync('store-'))
  await level.sublevel('sub').put('key', 'from Level')
  assert.deepEqual(await level.values().all(), ['from Level'])
  await level.close()

  // The adapter accepts this store only if both entry points share one copy of the engine.
  const store = await open(level.location)
  const keyv = new Keyv(new KeyvFirkin(store), { throwOnErrors: true })
  await keyv.set('key', 'from Keyv')
  assert.equal(await keyv.get('key'), 'from Keyv')
  assert.equal(store.get('!sub!key'), 'from Level')

  await new Promise((done) => new FirkinSessionStore(store).set('id', { user: 1 }, done))
  await new FirkinRateLimitStore(store).increment('client')
  await firkinDriver({ base: store }).setItem('key', 'text')
  assert.deepEqual(await store.getMany(['!session!id', '!rate-limit!client', '!unstorage!key']), [
    { user: 1 },
    1,
    'text',
  ])
  await store.close()
  console.log('adapters done')
}

main()
