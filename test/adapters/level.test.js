import fs from 'node:fs'
import { join } from 'node:path'
import { open } from '@firkin/core'
import { ClassicLevel } from 'classic-level'
import { EntryStream, KeyStream } from 'level-read-stream'
import { expect, onTestFinished, test, vi } from 'vitest'
import { FirkinLevel } from '../../packages/adapters/src/level/index.ts'
import { effort } from '../support/effort.js'
import { scratchDirectory } from '../support/scratch.js'
import { Random, SEED } from '../support/seed.js'

async function opened(options, directory = scratchDirectory(), Level = FirkinLevel) {
  const db = new Level(directory, options)
  onTestFinished(() => db.close())
  await db.open()
  return db
}

const puts = (count, value = String) =>
  Array.from({ length: count }, (_, n) => ({ type: 'put', key: String(n).padStart(5, '0'), value: value(n) }))

test('it declares all that classic-level does', async () => {
  const classic = await opened({}, scratchDirectory(), ClassicLevel)
  expect((await opened()).supports).toEqual(classic.supports)
})

test(`random writes, ranges, seeks, clears and snapshots give what classic-level gives (seed ${SEED})`, async () => {
  const history = async (Level) => {
    const db = await opened({ partitionSize: 4096 }, scratchDirectory(), Level)
    const random = new Random(SEED)
    const text = () =>
      random.pick(['', 'a', 'b', 'é', '\uffff', '😀', '\ud800']) + random.pick(['', '\0', 'a', 'z'])
    const range = () => ({
      ...Object.fromEntries(
        ['gt', 'gte', 'lt', 'lte'].filter(() => random.chance(0.25)).map((n) => [n, text()]),
      ),
      reverse: random.chance(0.5),
      limit: random.pick([-1, -1, 3]),
    })
    const seen = []
    await db.put(text(), 'first')
    let snapshot = db.snapshot()
    for (let step = 0; step < effort(60, 300); step++) {
      const reading = {
        keyEncoding: 'utf8',
        valueEncoding: random.pick(['utf8', 'buffer', 'hex']),
        snapshot: random.chance(0.3) ? snapshot : undefined,
      }
      await db
        .batch()
        .put(text(), `${step}é`)
        .put(Buffer.from(text()), Buffer.of(step, 0xff), { keyEncoding: 'buffer', valueEncoding: 'buffer' })
        .del(text())
        .write()
      if (random.chance(0.05)) await db.clear({ ...range(), snapshot: reading.snapshot })
      // classic-level aborts the process at a seek in an empty database.
      await db.put(text(), 'never empty')
      seen.push(await db.getMany([text(), text()], reading), await db.hasMany([text(), text()], reading))
      const iterator = db.iterator({ ...range(), ...reading })
      await db.put(text(), 'after the iterator')
      seen.push(await iterator.next())
      iterator.seek(text())
      seen.push(await iterator.all())
      if (random.chance(0.1)) snapshot = await snapshot.close().then(() => db.snapshot())
    }
    return seen
  }
  expect(await history(FirkinLevel)).toEqual(await history(ClassicLevel))
})

test('level-read-stream streams a sublevel, in both directions', async () => {
  const db = await opened()
  const cities = db.sublevel('cities', { valueEncoding: 'json' })
  const written = puts(2500, (n) => ({ n }))
  await cities.batch(written)
  await db.put('outside', 'the sublevel')

  expect(await new EntryStream(cities).toArray()).toEqual(written.map(({ key, value }) => ({ key, value })))
  expect(await new KeyStream(cities, { lt: '00003', reverse: true }).toArray()).toEqual([
    '00002',
    '00001',
    '00000',
  ])
})

test('a second writer fails to open with LEVEL_LOCKED as the cause, and opens once the first has closed', async () => {
  const first = await opened()
  const second = new FirkinLevel(first.location)
  await expect(second.open()).rejects.toMatchObject({
    code: 'LEVEL_DATABASE_NOT_OPEN',
    cause: { code: 'LEVEL_LOCKED', cause: { code: 'FIRKIN_LOCKED' } },
  })
  await first.put('key', 'value')
  await first.close()
  await second.open()
  expect(second.getSync('key')).toBe('value')
  await second.close()
})

test('errorIfExists lets a new store be made, also among other files', async () => {
  const directory = scratchDirectory()
  fs.writeFileSync(join(directory, 'CURRENT'), 'not LevelDB')
  expect((await opened({ errorIfExists: true }, directory)).status).toBe('open')
})

test("Firkin's options reach the store, and LevelDB's are ignored", async () => {
  const db = await opened({ partitionSize: 4096, compression: false, writeBufferSize: 1 })
  for (const { key } of puts(4)) await db.put(key, 'x'.repeat(3000))
  expect(fs.readdirSync(db.location).filter((name) => name.startsWith('values.')).length).toBeGreaterThan(2)

  const reader = await opened({ readOnly: true }, db.location)
  expect(await reader.has('00003')).toBe(true)
  await expect(reader.del('00003')).rejects.toMatchObject({ code: 'LEVEL_READONLY' })
})

test.each([
  ['put', (db, options) => db.put('key', 'value', options)],
  ['del', (db, options) => db.del(options.sync ? '00000' : '00001', options)],
  ['batch', (db, options) => db.batch(puts(2), options)],
  ['chained batch', (db, options) => db.batch().put('key', 'value').write(options)],
  ['put in a sublevel', (db, options) => db.sublevel('sub').put('key', 'value', options)],
])('a %s syncs the disk before it resolves only when asked to', async (_, write) => {
  const db = await opened({ syncInterval: 1e9 })
  await db.batch(puts(2), { sync: true })
  const spies = [vi.spyOn(fs, 'fdatasync'), vi.spyOn(fs, 'fdatasyncSync')]
  onTestFinished(() => vi.restoreAllMocks())
  const syncs = () => spies.flatMap((spy) => spy.mock.calls).length

  await write(db, { sync: false })
  expect(syncs()).toBe(0)
  await write(db, { sync: true })
  expect(syncs()).toBeGreaterThan(0)
})

test('a key that is too long is LEVEL_INVALID_KEY, and undoes its batch', async () => {
  const db = await opened()
  const key = 'k'.repeat(4097)
  const calls = [db.put(key, ''), db.get(key), db.has(key), db.keys({ gt: key }).all()]
  calls.push(db.batch([...puts(1), { type: 'del', key }]))
  const results = await Promise.allSettled(calls)
  expect(results.map(({ reason }) => reason?.code)).toEqual(calls.map(() => 'LEVEL_INVALID_KEY'))
  expect(await db.keys().all()).toEqual([])
})

test('a damaged value is LEVEL_CORRUPTION', async () => {
  const db = await opened()
  await db.put('key', 'a value to damage')
  await db.close()
  const path = join(db.location, 'values.1')
  const bytes = fs.readFileSync(path)
  bytes[bytes.indexOf('damage')] ^= 1
  fs.writeFileSync(path, bytes)

  await db.open()
  for (const read of [() => db.get('key'), () => db.getMany(['key']), () => db.values().all()]) {
    await expect(read()).rejects.toMatchObject({ code: 'LEVEL_CORRUPTION' })
  }
})

test("a caller may reuse a buffer once a chained batch or an iterator's range has it", async () => {
  const db = await opened({ keyEncoding: 'buffer', valueEncoding: 'buffer' })
  const buffer = Buffer.of(1)
  const batch = db.batch().put(buffer, buffer)
  await batch.put(buffer.fill(2), buffer).write()
  const iterator = db.iterator({ lt: buffer })
  buffer.fill(9)
  expect(await iterator.all()).toEqual([[Buffer.of(1), Buffer.of(1)]])
})

test("values put through Firkin's own API read as JSON, unless JSON would change them", async () => {
  const directory = scratchDirectory()
  const store = await open(directory)
  await Promise.all([
    store.put('plain', { a: [1] }),
    store.put('shaped', { a: [2] }),
    store.put('map', new Map([[1, 2n]])),
    store.put('big', 1n),
  ])
  await store.close()

  const db = await opened({ valueEncoding: 'json' }, directory)
  expect(await db.get('plain')).toEqual({ a: [1] })
  expect(await db.get('shaped', { valueEncoding: 'utf8' })).toBe('{"a":[2]}')
  expect(await db.values({ gte: 'plain' }).all()).toEqual([{ a: [1] }, { a: [2] }])
  for (const key of ['map', 'big'])
    await expect(db.get(key)).rejects.toMatchObject({ code: 'LEVEL_DECODE_ERROR' })
})

test('nextv stops at highWaterMarkBytes, and the rest follows', async () => {
  const db = await opened()
  await db.batch(puts(5, () => 'x'.repeat(95)))
  const iterator = db.iterator({ highWaterMarkBytes: 150 })
  expect(await iterator.nextv(5)).toHaveLength(2)
  expect(await iterator.all()).toHaveLength(3)
})

test('clearing by a snapshot spares later keys, however many it deletes', async () => {
  const db = await opened()
  await db.batch(puts(600))
  const snapshot = db.snapshot()
  await db.put('later', '')
  await db.clear({ snapshot })
  expect(await db.keys().all()).toEqual(['later'])
})

test.each(['get', 'has'])('a loop of awaited calls to %s lets the event loop turn', async (method) => {
  const db = await opened()
  let turned = false
  setImmediate(() => (turned = true))
  for (let reads = 0; reads < 1000; reads++) await db[method]('key')
  expect(turned).toBe(true)
})

test('close finishes the writes and the clear that were started before it', async () => {
  const db = await opened()
  await db.batch(puts(2000))
  const pending = [db.clear(), db.put('later', '')]
  await Promise.all([...pending, db.close()])
  await db.open()
  expect(await db.keys().all()).toEqual(['later'])
})

test.each([
  ['the constructor', (location, options) => new FirkinLevel(location, options)],
  [
    'open',
    (location, options) => {
      const db = new FirkinLevel(location)
      void db.open(options)
      return db
    },
  ],
])('the caller may wipe the encryption key that it has given to %s', async (_, start) => {
  const location = scratchDirectory()
  const [own, encryptionKey] = [Buffer.alloc(32, 'a key'), Buffer.alloc(32, 'a key')]
  const db = start(location, { encryptionKey: own })
  own.fill(0)
  await db.put('name', 'Ada')
  await db.close()
  const again = new FirkinLevel(location, { encryptionKey })
  expect(await again.get('name')).toBe('Ada')
  await again.close()
})
