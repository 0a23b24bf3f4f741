// Does one real job through each adapter's library, at whichever version is installed.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import fastifyCookie from '@fastify/cookie'
import fastifySession from '@fastify/session'
import express from 'express'
import { rateLimit } from 'express-rate-limit'
import expressSession from 'express-session'
import Fastify from 'fastify'
import { publish } from 'firkin/jetstream'
import { KeyvFirkin } from 'firkin/keyv'
import { FirkinLevel } from 'firkin/level'
import { FirkinRateLimitStore } from 'firkin/rate-limit'
import { FirkinSessionStore } from 'firkin/session'
import firkinDriver from 'firkin/unstorage'
import Keyv from 'keyv'
import { createStorage } from 'unstorage'

const secret = 'a secret of at least thirty-two characters'
const countVisit = ({ session }) => String((session.visits = (session.visits ?? 0) + 1))

/** What one browser sees on three visits. */
async function visitThrice(server) {
  const seen = []
  for (let cookie = ''; seen.length < 3;) {
    const response = await fetch(`http://127.0.0.1:${server.address().port}`, { headers: { cookie } })
    cookie = response.headers.get('set-cookie')?.split(';')[0] ?? cookie
    const text = await response.text()
    seen.push(response.ok ? text : response.status)
  }
  server.close().closeAllConnections()
  return seen
}

const sessions = new FirkinSessionStore('data')
const limits = new FirkinRateLimitStore('data')
const server = express()
  .use(rateLimit({ store: limits, limit: 2 }))
  .use(expressSession({ store: sessions, secret, resave: false, saveUninitialized: false }))
  .use((request, response) => response.send(countVisit(request)))
  .listen(0, '127.0.0.1')
await once(server, 'listening')
assert.deepEqual(await visitThrice(server), ['1', '2', 429])

const fastify = Fastify().register(fastifyCookie)
fastify.register(fastifySession, { store: sessions, secret, cookie: { secure: false } })
await fastify.get('/', async (request) => countVisit(request)).listen({ port: 0, host: '127.0.0.1' })
assert.deepEqual(await visitThrice(fastify.server), ['1', '2', '3'])

const keyv = new Keyv(new KeyvFirkin('data'), { namespace: 'pages' })
await keyv.set('key', 'value', 60_000)
assert.deepEqual((await keyv.iterator().next()).value, ['key', 'value'])
assert.equal(await keyv.get('key'), 'value')
await keyv.clear()
assert.equal(await keyv.has('key'), false)

const storage = createStorage({ driver: firkinDriver({ base: 'data' }) })
await storage.setItem('users:ada', { born: 1815 }, { ttl: 60 })
assert.deepEqual(await storage.getItem('users:ada'), { born: 1815 })
assert.deepEqual(await storage.getKeys('users'), ['users:ada'])

const level = new FirkinLevel('level')
await level.sublevel('sub').put('key', 'value')
assert.deepEqual(await level.iterator().all(), [['!sub!key', 'value']])

// Publishing needs a server. Loading the entry point at least loads both NATS packages.
assert.equal(typeof publish, 'function')

await Promise.all([sessions.close(), limits.shutdown(), keyv.disconnect(), storage.dispose(), level.close()])
console.log('libraries done')
