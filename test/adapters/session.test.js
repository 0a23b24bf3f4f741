import { fork } from 'node:child_process'
import { EventEmitter, once } from 'node:events'
import { promisify } from 'node:util'
import fastifyCookie from '@fastify/cookie'
import fastifySession from '@fastify/session'
import express from 'express'
import session from 'express-session'
import Fastify from 'fastify'
import { describe, expect, onTestFinished, test } from 'vitest'
import { FirkinSessionStore } from '../../packages/adapters/src/session/index.ts'
import { failure, openStore, stopClock, times } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { Browser, serve } from './http.js'

const secret = 'a secret of at least thirty-two characters'
const call = (target, method, ...args) => promisify(target[method]).call(target, ...args)

const slowRequests = new EventEmitter()
const holdUp = () => new Promise((finish) => slowRequests.emit('arrival', finish))

/** Resolves once the request has its session, to a function that lets it end. */
async function startSlow(url, { cookie }) {
  const arrival = once(slowRequests, 'arrival')
  const response = Object.assign(new Browser(), { cookie }).visit(url)
  const [finish] = await arrival
  return () => (finish(), response)
}

/** What both frameworks do with a request. Each has its session on it, with methods that take a callback. */
const ROUTES = {
  '/login': async (request) => {
    await call(request.session, 'regenerate')
    Object.assign(request.session, { user: 'ada', since: new Date(0), nothing: undefined })
  },
  '/logout': (request) => call(request.session, 'destroy'),
  '/reload': (request) => call(request.session, 'reload'),
  '/slow': (request) => holdUp(request),
  '/slow-change': async (request) => {
    await holdUp(request)
    request.session.page = 'report'
  },
  '/lifetime': (request) => {
    request.session.cookie.maxAge = Number(request.query.ms)
  },
  '/': () => {},
}
const shown = ({ session }) => `${session?.user} ${session?.since}`
const LOGGED_IN = 'ada 1970-01-01T00:00:00.000Z'
const LOGGED_OUT = 'undefined undefined'

function withExpress(store, cookie) {
  const app = express().use(session({ store, secret, cookie, resave: false, saveUninitialized: false }))
  for (const [path, route] of Object.entries(ROUTES)) {
    app.get(path, async (request, response) => {
      await route(request)
      response.send(shown(request))
    })
  }
  return serve(
    app.use((error, _request, response, next) => (error ? response.status(500).send(error.code) : next())),
  )
}

function withFastify(store, cookie) {
  const app = Fastify().register(fastifyCookie)
  app.register(fastifySession, {
    store,
    secret,
    cookie: { ...cookie, secure: false },
    saveUninitialized: false,
  })
  for (const [path, route] of Object.entries(ROUTES)) {
    app.get(path, async (request) => {
      await route(request)
      return shown(request)
    })
  }
  onTestFinished(() => app.close())
  return app.listen({ port: 0, host: '127.0.0.1' })
}

/** Resolves to a function that has every process replace a generation at once, and gives their outcomes. */
async function startRegenerators(directory, count) {
  const children = times(count, () =>
    fork(new URL('session-regenerator.js', import.meta.url), [directory], { execArgv: [] }),
  )
  onTestFinished(() => Promise.all(children.map((child) => (child.kill('SIGKILL'), once(child, 'exit')))))
  const answers = () => Promise.all(children.map(async (child) => (await once(child, 'message'))[0]))
  await answers()
  return (generation) => (children.forEach((child) => child.send(generation)), answers())
}

function storeAt(where, options) {
  const store = new FirkinSessionStore(where, options)
  onTestFinished(() => store.close())
  return store
}

describe.each([
  ['express-session', withExpress],
  ['@fastify/session', withFastify],
])('behind %s', (_, start) => {
  test('a login outlasts the server, is only its browser’s, and ends with the logout', async () => {
    const directory = scratchDirectory()
    const first = storeAt(directory)
    const browser = new Browser()
    await browser.visit(`${await start(first)}/login`)
    await first.close()

    const store = storeAt(directory)
    const origin = await start(store)
    expect([await browser.read(origin), await browser.read(`${origin}/reload`)]).toEqual([
      LOGGED_IN,
      LOGGED_IN,
    ])
    expect(await new Browser().read(origin)).toBe(LOGGED_OUT)
    const { cookie } = browser
    await browser.visit(`${origin}/login`)
    expect([browser.cookie === cookie, await call(store, 'length')]).toEqual([false, 1])
    await browser.visit(`${origin}/logout`)
    expect([await browser.read(origin), await call(store, 'length')]).toEqual([LOGGED_OUT, 0])
  })

  test.each([
    ['its cookie', { maxAge: 60_000 }, {}],
    ['the ttl, if its cookie has no expiry', {}, { ttl: 60_000 }],
  ])('a session that is not used expires with %s', async (_, cookie, options) => {
    const clock = stopClock(Date.now())
    const db = await openStore()
    const origin = await start(storeAt(db, options), cookie)
    const browser = new Browser()
    await browser.visit(`${origin}/login`)
    for (let visits = 0; visits < 3; visits++) {
      clock.now += 50_000
      expect(await browser.read(origin)).toBe(LOGGED_IN)
    }
    clock.now += 60_000
    expect([[...db.keys()], await browser.read(origin)]).toEqual([[], LOGGED_OUT])
  })

  test.each([
    ['/slow', '/logout'],
    ['/slow-change', '/logout'],
    ['/slow-change', '/login'],
  ])('%s does not revive a session that %s has ended through another handle', async (slow, ending) => {
    const directory = scratchDirectory()
    const [here, there] = [await start(storeAt(directory)), await start(storeAt(directory))]
    const browser = new Browser()
    await browser.visit(`${there}/login`)
    const old = Object.assign(new Browser(), { cookie: browser.cookie })
    const finish = await startSlow(here + slow, old)
    await browser.visit(there + ending)
    expect((await finish()).status).toBe(200)
    expect([await old.read(here), await browser.read(here)]).toEqual([
      LOGGED_OUT,
      ending === '/login' ? LOGGED_IN : LOGGED_OUT,
    ])
  })

  test('a store that fails gives an error, not an empty session', async () => {
    const db = await openStore()
    const origin = await start(storeAt(db))
    const browser = new Browser()
    await browser.visit(`${origin}/login`)
    await db.close()
    expect(await browser.visit(origin)).toMatchObject({
      status: 500,
      text: expect.stringContaining('FIRKIN_CLOSED'),
    })
  })
})

test("a loaded session is as express-session's own store gives it", async () => {
  stopClock(Date.now())
  const load = async (store) => {
    const origin = await withExpress(store, { maxAge: 60_000, sameSite: 'lax' })
    await new Browser().visit(`${origin}/login`)
    return call(store, 'load', Object.keys(await call(store, 'all'))[0])
  }
  const [ours, theirs] = [await load(storeAt(await openStore())), await load(new session.MemoryStore())]
  expect(ours).toBeInstanceOf(session.Session)
  expect(ours.cookie).toBeInstanceOf(session.Cookie)
  expect({ ...ours }).toEqual({ ...theirs })
  expect(ours.cookie.serialize('id', 'x')).toBe(theirs.cookie.serialize('id', 'x'))
})

test.each([
  ['/slow', 3_600_000],
  ['/slow-change', 3_600_000],
  ['/slow-change', 30_000],
])('under express-session, %s keeps the lifetime of %i ms that another request chose', async (slow, ms) => {
  const clock = stopClock(Date.now())
  const db = await openStore()
  const origin = await withExpress(storeAt(db), { maxAge: 60_000 })
  const browser = new Browser()
  await browser.visit(`${origin}/login`)
  const finish = await startSlow(origin + slow, browser)
  await browser.visit(`${origin}/lifetime?ms=${ms}`)
  await finish()
  const { value, expiresAt } = db.getEntry([...db.keys()][0])
  expect([value.cookie.originalMaxAge, expiresAt - clock.now, value.page]).toEqual([
    ms,
    ms,
    slow === '/slow' ? undefined : 'report',
  ])
})

test('a new session that is saved twice is not revived by the second save', async () => {
  const store = storeAt(await openStore())
  const mine = new session.Session({ sessionID: 'id', sessionStore: store }, { cookie: {} })
  await call(mine, 'save')
  await call(store, 'destroy', 'id')
  await call(mine, 'save')
  expect(await call(store, 'get', 'id')).toBeNull()
})

test('a session that the application makes with createSession is stored', async () => {
  const store = storeAt(await openStore())
  await withExpress(store)
  const request = { sessionID: 'id', sessionStore: store, headers: {} }
  await call(store.createSession(request, { cookie: {}, user: 'ada' }), 'save')
  expect(await call(store, 'get', 'id')).toMatchObject({ user: 'ada' })
})

test('of several processes that regenerate one session, compareAndSet lets one win @long', async () => {
  const directory = scratchDirectory()
  const store = storeAt(directory)
  // A session without a generation, as @fastify/session stored them before 11.2, has its id as one.
  await call(store, 'set', 'id', { cookie: {} })
  const ask = await startRegenerators(directory, 3)
  for (let generation = 'id', round = 0; round < 20; round++) {
    const outcomes = await ask(generation)
    generation = (await call(store, 'get', 'id')).__fastifySessionMetadata.generation
    expect(outcomes.filter((outcome) => outcome !== 'ENOENT')).toEqual([generation])
  }
})

test("touch neither undoes another request's change nor revives a session", async () => {
  const store = storeAt(await openStore())
  const cookie = { expires: new Date(Date.now() + 60_000).toISOString() }
  await call(store, 'set', 'id', { cookie: {}, basket: 2 })
  await call(store, 'touch', 'id', { cookie, basket: 1 })
  expect(await call(store, 'get', 'id')).toEqual({ cookie, basket: 2 })
  await call(store, 'destroy', 'id')
  await call(store, 'touch', 'id', { cookie })
  expect(await call(store, 'get', 'id')).toBeNull()
})

test('it keeps to its sub-store, and a session whose cookie has expired is not kept', async () => {
  const db = await openStore()
  const [plain, named] = [storeAt(db), storeAt(db.sub('tenant'), { name: 'logins' })]
  await db.put('own', 1)
  for (const store of [plain, named]) await call(store, 'set', 'id', { cookie: {} })
  expect([...db.keys()]).toEqual(['!session!id', '!tenant!!logins!id', 'own'])
  await call(plain, 'clear')
  await call(named, 'set', 'id', { cookie: { expires: new Date(0) } })
  expect([...db.keys()]).toEqual(['own'])
})

test('bad options are refused at once', () => {
  for (const options of [{ name: 'a!b' }, { ttl: 0 }, { prefix: 'sess:' }, 'name'])
    expect(() => new FirkinSessionStore(scratchDirectory(), options)).toThrow(failure('INVALID_ARGUMENT'))
})
