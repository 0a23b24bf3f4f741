/** Runs the programs of docs/migrating.md on stores that the real lmdb, SQLite and Redis have written. */
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { expect, onTestFinished, test, vi } from 'vitest'
import { open } from '../../dist/index.mjs'
import { createProject, runSample } from '../docs/project.js'
import { samplesIn } from '../docs/samples.js'
import { freePort } from '../package/commands.js'
import { scratchDirectory } from '../support/scratch.js'

const require = createRequire(new URL('../../packages/bench/package.json', import.meta.url))
const programs = samplesIn('docs/migrating.md').filter(({ needs }) => needs)

/** More than two of a program's batches, and a part of a third. */
const IDS = Array.from({ length: 2500 }, (_, id) => id)

/** Runs the program that needs a package, and opens the store that it has made. */
async function copyFrom(name, directory) {
  const program = programs.find(({ needs }) => needs === name)
  const project = createProject(scratchDirectory(), ['packages/bench'])
  expect(runSample(program, project, directory)).toEqual({ status: 0, stderr: '' })
  const db = await open(join(directory, 'data'), { readOnly: true })
  onTestFinished(() => db.close())
  return db
}

async function startRedis(directory) {
  const port = await freePort()
  const flags = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', directory]
  const server = spawn('redis-server', flags)
  await once(server, 'spawn')
  const closed = once(server, 'close')
  onTestFinished(async () => void (server.kill(), await closed))
  for await (const line of createInterface(server.stdout)) {
    if (line.includes('Ready to accept connections')) return `redis://127.0.0.1:${port}`
  }
  throw new Error('redis-server ended before it was ready.')
}

test('every program on the page has a test', () => {
  // test/adapters/leveldb-copy.test.js runs the first.
  expect(programs.map(({ needs }) => needs)).toEqual(['classic-level', 'lmdb', 'better-sqlite3', 'redis'])
})

test("the copy of an lmdb database has every value, with its dates and bytes, and no other database's", async () => {
  const directory = scratchDirectory()
  const users = new Map(IDS.map((id) => [`ü${id}`, { id, joined: new Date(id), photo: Buffer.of(id) }]))
  const source = require('lmdb').open(join(directory, 'lmdb'))
  const named = source.openDB({ name: 'users' })
  await Promise.all([...users].map(([key, value]) => named.put(key, value)))
  await source.openDB({ name: 'orders' }).put('1', 'tea')
  await source.close()

  const db = await copyFrom('lmdb', directory)

  expect(new Map(db.sub('users').entries())).toEqual(users)
  expect(db.size).toBe(users.size)
})

test('the copy of an SQLite table has every row, in the order of its ids', async () => {
  const directory = scratchDirectory()
  const source = new (require('better-sqlite3'))(join(directory, 'app.sqlite'))
  source.exec('CREATE TABLE users (id INTEGER PRIMARY KEY, email TEXT, score REAL, photo BLOB)')
  const insert = source.prepare('INSERT INTO users VALUES (?, ?, ?, ?)')
  source.transaction(() => {
    for (const id of IDS) insert.run(id, `${id}@example.com`, id / 8, id % 2 ? Buffer.of(id) : null)
  })()
  const rows = source.prepare('SELECT * FROM users ORDER BY id').all()
  const some = source.prepare('SELECT * FROM users WHERE id BETWEEN 1 AND 9 LIMIT 5').all()
  source.close()

  const users = (await copyFrom('better-sqlite3', directory)).sub('users', { keyEncoding: 'tuple' })

  expect([...users.values()]).toEqual(rows)
  expect(users.index('byEmail').get(['7@example.com'])).toEqual(rows[7])
  expect([...users.values({ gte: [1], lte: [9], limit: 5 })]).toEqual(some)
})

test('the copy of a Redis database has its strings, hashes, counters and deadlines', async () => {
  const directory = scratchDirectory()
  const url = await startRedis(directory)
  const source = await require('redis').createClient({ url }).connect()
  const strings = IDS.map((id) => [`ü${id}`, `${id}`])
  const deadline = Date.now() + 3_600_000
  await source.mSet(strings)
  await source.hSet('user:1', { name: 'Ada', born: '1815' })
  await source.incrBy('count:visits', 7)
  await source.pExpireAt('user:1', deadline)
  await source.close()
  vi.stubEnv('REDIS_URL', url)
  onTestFinished(() => void vi.unstubAllEnvs())

  const startedAt = Date.now()
  const db = await copyFrom('redis', directory)

  const others = [
    ['user:1', { name: 'Ada', born: '1815' }],
    ['count:visits', 7],
  ]
  expect(new Map(db.entries())).toEqual(new Map([...strings, ...others]))
  // The program reads the time that is left and applies it later, so a deadline moves by no more than the copy takes.
  expect(Math.abs(db.getEntry('user:1').expiresAt - deadline)).toBeLessThanOrEqual(Date.now() - startedAt)
  expect(db.getEntry('count:visits').expiresAt).toBeUndefined()
})
