import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { open, repair, verify } from '@firkin/core'
import { Scanner } from '@firkin/record'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  collect,
  directoryOf,
  failure,
  keyOf,
  openReader,
  openStore,
  partitionBytes,
  partitionFiles,
  reopen,
  SMALL,
  stopClock,
  times,
  until,
  UPHEAVALS,
} from '../stores.js'

const EVENTS = {
  a: { tenant: 'acme', type: 'paid', at: 5 },
  b: { tenant: 'acme', type: 'paid', at: 3 },
  c: { tenant: 'acme', type: 'sent', at: 1 },
  d: { tenant: 'acme', type: 'paid', at: 5 },
  e: { tenant: 'acmes', type: 'paid', at: 0 },
}

const putAll = (db, values) =>
  db.batch(Object.entries(values).map(([key, value]) => ({ type: 'put', key, value })))
const keysOf = (db, range, name = 'index') => [...db.index(name).keys(range)].join('')

async function indexed(fields, values = {}, options = undefined, storeOptions = undefined) {
  const db = await openStore(storeOptions)
  await putAll(db, values)
  await db.createIndex('index', fields, options)
  return db
}

/** Over 4 MiB of them, so that a build has several parts. */
const many = () =>
  Object.fromEntries(times(3000, (rank) => [keyOf(rank), { rank: -rank, text: '.'.repeat(3000) }]))

describe('reading', () => {
  test.each([
    [{}, 'badce'],
    [{ prefix: ['acme'] }, 'badc'],
    [{ prefix: ['acme', 'paid'], reverse: true, limit: 2 }, 'da'],
    [{ lte: ['acme', 'paid', 5] }, 'bad'],
    [{ lt: ['acme', 'paid', 5] }, 'b'],
    [{ gt: ['acme', 'paid', 5] }, 'ce'],
    [{ gte: ['acme', 'paid', 5] }, 'adce'],
    [{ gt: ['acme'] }, 'e'],
    [{ gte: ['acme'] }, 'badce'],
    [{ lt: ['acme', 'sent'] }, 'bad'],
    [{ lte: ['acme'] }, 'badc'],
    [{ gte: ['acme', 'paid'], lte: ['acme', 'paid'] }, 'bad'],
  ])('the range %j is in the order of the fields, and then of the keys', async (range, keys) => {
    const db = await indexed(['tenant', 'type', 'at'], EVENTS)
    const index = db.index('index')
    const entries = [...keys].map((key) => [key, EVENTS[key]])
    expect([...index.entries(range)]).toEqual(entries)
    expect(await collect(index.values(range))).toEqual(entries.map(([, value]) => value))
    expect([keysOf(db, range), index.count(range)]).toEqual([keys, keys.length])
  })

  test('get gives the first value under a prefix', async () => {
    const index = (await indexed(['tenant', 'type', 'at'], EVENTS)).index('index')
    expect([['acme', 'sent', 1], ['acme'], ['acm']].map((tuple) => index.get(tuple))).toEqual([
      EVENTS.c,
      EVENTS.b,
      undefined,
    ])
  })

  test('fields sort as tuple parts do, and a value without such a part is left out', async () => {
    const parts = [Buffer.of(9), 'a', -1, 2, 1n, false, true, null, new Date(-1), new Date(7)]
    const others = [
      { n: NaN },
      { n: {} },
      { n: undefined },
      { n: [] },
      { n: new Date(NaN) },
      {},
      'n',
      1,
      [{ n: 1 }],
    ]
    const db = await indexed(['n'])
    await putAll(db, Object.fromEntries([...others, ...parts.map((n) => ({ n })).reverse()].entries()))
    expect([...db.index('index').values()]).toEqual(parts.map((n) => ({ n })))
  })

  test("a path is text, and finds only an object's own fields", async () => {
    const values = { a: JSON.parse('{"__proto__":{"x":1},"a\\"]);//":2}'), b: { s: 'text', list: [1] } }
    const db = await indexed(['__proto__.x', 'a"]);//'], values)
    for (const path of ['constructor.name', 's.length', 'list.0']) await db.createIndex(path, [path])
    expect(db.indexes().map(({ name }) => keysOf(db, {}, name))).toEqual(['a', '', '', ''])
  })

  test('a value is listed under each distinct element of an array', async () => {
    const db = await indexed(['tags'], { a: { tags: ['x', 'y', 'x', {}] }, b: { tags: 'y' } })
    expect([keysOf(db), keysOf(db, { prefix: ['y'] })]).toEqual(['aab', 'ab'])
    await db.put('a', { tags: ['z', 'y'] })
    expect([keysOf(db), keysOf(db, { prefix: ['x'] })]).toEqual(['aba', ''])
  })

  test('an index has the keys of its own store, in their encoding, and none from a sub-store within', async () => {
    const db = await indexed(['n'])
    const sub = db.sub('é', { keyEncoding: 'tuple' })
    await Promise.all([
      db.put('!!a', { n: 1 }),
      sub.put(['b', 2], { n: 2 }),
      sub.sub('in').put('c', { n: 3 }),
    ])
    await sub.createIndex('index', ['n'])
    await db.put(Buffer.from('!é!\x02d\0'), { n: 0 })
    expect([keysOf(db), [...sub.index('index').keys()]]).toEqual(['!!a', [['d'], ['b', 2]]])
    expect(sub.sub('in').indexes()).toEqual([])
  })

  test('a snapshot keeps an index that is deleted, and has none that is newer', async () => {
    const db = await indexed(['at'], EVENTS, undefined, SMALL)
    const snapshot = db.snapshot()
    await Promise.all([db.deleteIndex('index'), db.createIndex('newer', ['at']), db.clear()])
    await db.merge()
    expect([keysOf(snapshot), snapshot.count(), snapshot.index('index').count()]).toEqual(['ecbad', 5, 5])
    expect(() => snapshot.index('newer')).toThrow(failure('INVALID_ARGUMENT', 'no index "newer"'))
  })

  test('a read-only store reads indexes, and makes none', async () => {
    const db = await indexed(['at'], EVENTS)
    const reader = await openReader(db)
    expect(keysOf(reader)).toBe('ecbad')
    await expect(reader.createIndex('other', ['at'])).rejects.toEqual(failure('READ_ONLY'))
  })

  test('a read-only store may ask for an index that is there, as each process does at its start', async () => {
    const reader = await openReader(await indexed(['at'], EVENTS))
    await expect(reader.createIndex('index', ['at'])).resolves.toBeUndefined()
    await expect(reader.createIndex('index', ['type'])).rejects.toEqual(failure('INVALID_ARGUMENT', 'exists'))
  })
})

describe('keeping', () => {
  test.each(UPHEAVALS)('an index is the same after %s', async (_, upheave) => {
    let db = await indexed(['at'], EVENTS, undefined, SMALL)
    await Promise.all([db.put('a', { at: -1 }), db.delete('b'), db.put('c', 'text')])
    db = await upheave(db)
    await db.put('f', { at: 1 })
    expect([keysOf(db), db.indexes()]).toEqual([
      'aefd',
      [{ name: 'index', fields: ['at'], unique: false, isReady: true }],
    ])
  })

  test('entries are no keys, in any read', async () => {
    const db = await indexed(['at'])
    await putAll(db, EVENTS)
    const changes = await collect(db.changes())
    const scanner = Scanner.open(join(directoryOf(db), partitionFiles(db)[0]))
    const scanned = [...scanner]
    scanner.close()
    const lists = [[...db.keys()], await collect(db.scan()), changes, scanned]
    expect([db.size, db.stats().operations.puts, ...lists.map(({ length }) => length)]).toEqual(
      Array(6).fill(5),
    )
    expect(changes.at(-1)).toMatchObject({ version: db.version, endsBatch: true })
  })

  test('a put that changes no field of an index, nor its deadline, writes no entry', async () => {
    const db = await indexed(['at'], EVENTS)
    const { version } = db
    await db.put('a', { at: 5, note: 'new' })
    expect([db.version, db.index('index').get([5])]).toEqual([version + 1, { at: 5, note: 'new' }])
  })

  test("an entry expires with its key, and follows that key's deadline", async () => {
    const clock = stopClock()
    const db = await indexed(['at'])
    await Promise.all(['a', 'b', 'c'].map((key) => db.put(key, { at: 1 }, { ttl: 1000 })))
    await Promise.all([db.touch('b', 9000), db.put('c', { at: 1 })])
    clock.now += 5000
    expect([keysOf(db), db.index('index').count()]).toEqual(['bc', 2])
  })

  test.each([
    ['two arrays', { a: [1], b: [2] }, failure('INVALID_ARGUMENT', 'arrays in "a" and "b"')],
    ['a long field', { a: 1, b: 'x'.repeat(5000) }, failure('KEY_TOO_LARGE', 'index "index"')],
    [
      'a field that is too long with its key',
      { a: 1, b: 'x'.repeat(4078) },
      failure('KEY_TOO_LARGE', 'with their key'),
    ],
    [
      'an array whose entries would take gigabytes',
      { a: 'x'.repeat(4000), b: times(500_000, (rank) => rank) },
      failure('VALUE_TOO_LARGE', 'The array in "b" is too long'),
    ],
  ])('%s refuses a write, and ends a build', async (_, value, error) => {
    const db = await indexed(['a', 'b'])
    await expect(putAll(db, { good: { a: 1, b: 2 }, bad: value })).rejects.toEqual(error)
    expect(db.size).toBe(0)
    await db.deleteIndex('index')
    await db.put('bad', value)
    await expect(db.createIndex('index', ['a', 'b'])).rejects.toEqual(error)
    expect(db.indexes()).toEqual([])
  })

  test('a cache refuses a value that fits only without its entries, and evicts nothing for it', async () => {
    const db = await indexed(['at'], EVENTS, undefined, { maxBytes: 1024 * 1024 })
    await expect(db.put('large', { at: times(30_000, (rank) => rank) })).rejects.toEqual(
      failure('VALUE_TOO_LARGE', 'With its index entries, the value of "large"'),
    )
    expect(keysOf(db)).toBe('ecbad')
  })

  test('an old value that cannot be read blocks no write, and leaves no entry behind', async () => {
    let db = await indexed(
      ['n'],
      { a: { n: 1, s: 'damaged' }, b: { n: 2, s: 'damaged' }, c: { n: 3 } },
      { unique: true },
    )
    await db.close()
    const path = join(directoryOf(db), partitionFiles(db)[0])
    writeFileSync(path, readFileSync(path, 'latin1').replaceAll('damaged', 'DAMAGED'), 'latin1')
    db = await reopen(db)
    expect(() => db.get('a')).toThrow(failure('CORRUPT'))
    await Promise.all([db.put('a', { n: 4 }), db.delete('b'), db.put('d', { n: 1 })])
    expect([keysOf(db), db.index('index').count()]).toEqual(['dca', 3])
  })

  test('a feed can resume after merges have dropped entries, and from where a feed from 0 ends', async () => {
    let db = await indexed(['at'], EVENTS, undefined, SMALL)
    const { version } = db
    await db.put('a', { at: 9 })
    await db.merge()
    expect(await collect(db.changes({ since: version }))).toMatchObject([{ key: 'a' }])
    await db.delete('b')
    await db.deleteIndex('index')
    db = await reopen(db)
    await db.merge()
    await db.merge()
    const since = (await collect(db.changes())).at(-1).version
    expect(await collect(db.changes({ since }))).toEqual([])
  })
})

describe('the past', () => {
  async function changed() {
    const db = await indexed(['at'], EVENTS, undefined, { ...SMALL, history: true })
    await db.transaction((tx) => tx.put('f', { at: 4 }, { ttl: 1e9 }) && tx.getEntry('f'))
    const atVersion = db.version
    await Promise.all([db.delete('a'), db.put('b', { at: 9 }), db.put('g', { at: 2 })])
    await db.merge()
    return { db, atVersion }
  }

  test('a backup of it has whole indexes of just that state', async () => {
    const { db, atVersion } = await changed()
    const directory = scratchDirectory()
    await db.backup(directory, { atVersion })
    expect(await verify(directory)).toMatchObject({ ok: true })
    expect(keysOf(await openStore({ readOnly: true }, directory))).toBe('ecbfad')
    const copy = await openStore(SMALL, directory)
    await Promise.all([copy.put('c', { at: 7 }), copy.delete('f')])
    expect([keysOf(await reopen(copy)), keysOf(db)]).toEqual(['ebadc', 'ecgfdb'])
  })

  test('a backup from before a unique index has it only if that state has no duplicates', async () => {
    const db = await openStore({ history: true })
    await putAll(db, { a: { same: 1, own: 1 }, b: { same: 1, own: 2 } })
    const [atVersion, directory] = [db.version, scratchDirectory()]
    await db.delete('b')
    for (const field of ['same', 'own']) await db.createIndex(field, [field], { unique: true })
    await db.backup(directory, { atVersion })
    const copy = await openStore(undefined, directory)
    await until(() => copy.indexes().every(({ isReady }) => isReady))
    expect([copy.indexes().map(({ name }) => name), keysOf(copy, {}, 'own')]).toEqual([['own'], 'ab'])
  })

  test('a snapshot of it counts and pages, and refuses indexes', async () => {
    const { db, atVersion } = await changed()
    const snapshot = db.snapshot({ atVersion })
    expect([snapshot.count({ lt: 'c' }), snapshot.page({ limit: 1 }).entries]).toEqual([2, [['a', EVENTS.a]]])
    expect(() => snapshot.index('index')).toThrow(failure('VERSION_GONE'))
  })
})

describe('repair', () => {
  /** Spoils some bytes of the closed store's partitions, wherever they are. */
  async function spoil(db, text) {
    await db.close()
    for (const path of partitionFiles(db).map((name) => join(directoryOf(db), name)))
      writeFileSync(path, readFileSync(path, 'latin1').replaceAll(text, text.toUpperCase()), 'latin1')
  }

  test('keeps the duplicates that a lost write leaves, says so, and refuses new ones', async () => {
    const db = await indexed(['n'], { a: { n: 1 } }, { unique: true })
    await db.put('a', { n: 2, s: 'damaged' })
    await db.put('b', { n: 1 })
    await spoil(db, 'damaged')
    rmSync(join(directoryOf(db), 'manifest'))
    expect((await repair(directoryOf(db))).duplicates).toEqual([
      { sub: [], index: 'index', keys: ['a', 'b'] },
    ])
    const repaired = await reopen(db)
    await expect(repaired.put('c', { n: 1 })).rejects.toEqual(failure('CONFLICT'))
    await repaired.put('a', { n: 1, s: 'updated' })
    expect([keysOf(repaired), repaired.index('index').count()]).toEqual(['ab', 2])
  })

  test.each([
    ['the record that defines it', '"fields"'],
    ['its entries', '\x02acme\0'],
  ])('an index survives the loss of %s, and no key is reported lost', async (_, text) => {
    const db = await indexed(['tenant', 'at'], EVENTS)
    await spoil(db, text)
    expect(await repair(directoryOf(db))).toMatchObject({ repaired: true, lost: [] })
    expect(keysOf(await reopen(db))).toBe('cbade')
  })
})

describe('unique', () => {
  const users = () => indexed(['contact.email'], { ada: { contact: { email: 'a@' } } }, { unique: true })
  const user = (email) => ({ contact: { email } })

  test('a write that would break it changes nothing, and fails no other', async () => {
    const db = await users()
    const calls = [
      db.put('bob', user('b@')),
      db.put('eve', user('a@')),
      putAll(db, { x: user('x@'), y: user('x@') }),
    ]
    const conflict = { status: 'rejected', reason: failure('CONFLICT', 'index "index" is unique') }
    expect(await Promise.allSettled(calls)).toEqual([
      { status: 'fulfilled', value: true },
      conflict,
      conflict,
    ])
    expect([...db.keys()]).toEqual(['ada', 'bob'])
  })

  test('a lookup finds the holder of the moment, in the table, in runs and in a snapshot @long', async () => {
    const db = await users()
    const holders = (source) => times(300, (rank) => source.index('index').get([rank])?.key)
    const give = (name, step) =>
      putAll(
        db,
        Object.fromEntries(times(300 / step, (rank) => [name + rank, { ...user(step * rank), key: name }])),
      )
    await give('old', 1)
    const snapshot = db.snapshot()
    for (const between of [() => {}, () => db.merge()]) {
      await db.clear()
      await give('new', 2)
      await between()
      expect(holders(db)).toEqual(times(300, (rank) => (rank % 2 === 0 ? 'new' : undefined)))
      expect(holders(snapshot)).toEqual(times(300, () => 'old'))
    }
  })

  test('a batch is judged by its end, so two keys can swap', async () => {
    const db = await users()
    await db.put('bob', user('b@'))
    await putAll(db, { bob: user('a@'), ada: user('b@') })
    expect(keysOf(db)).toBe('bobada')
  })

  test('null, a key that has expired and one that is being cleared conflict with nothing @long', async () => {
    const clock = stopClock()
    const db = await users()
    await putAll(db, { x: user(null), y: user(null) })
    await db.put('z', user('z@'), { ttl: 10 })
    clock.now += 10
    await db.put('zz', user('z@'))
    await putAll(db, Object.fromEntries(times(2000, (rank) => [keyOf(rank), user(rank)])))
    const calls = [db.clear({ prefix: 'key:' }), db.put('heir', user(1999))]
    expect(keysOf(db)).toBe('adazzheirxy')
    await Promise.all(calls)
    expect([keysOf(db), db.index('index').count()]).toEqual(['adazzheirxy', 5])
  })

  test('a build that finds duplicates names their keys and not their values, and removes the index', async () => {
    const db = await openStore()
    await putAll(db, { ada: user('secret'), eve: user('secret') })
    const error = await db.createIndex('index', ['contact.email'], { unique: true }).catch((error) => error)
    expect([error, error.message.includes('secret')]).toEqual([
      failure('CONFLICT', '"eve" has the same'),
      false,
    ])
    expect([db.indexes(), await db.put('bob', user('secret'))]).toEqual([[], true])
  })
})

describe('building and deleting', () => {
  test('the same call again waits for the same build, and another definition is refused', async () => {
    const db = await openStore()
    await putAll(db, EVENTS)
    const first = db.createIndex('index', ['at'])
    expect(db.indexes()).toMatchObject([{ isReady: false }])
    expect(() => db.index('index')).toThrow(failure('INVALID_ARGUMENT', 'still being built'))
    await db.createIndex('index', ['at'])
    expect(keysOf(db)).toBe('ecbad')
    await first
    for (const call of [db.createIndex('index', ['type']), db.createIndex('index', ['at'], { unique: true })])
      await expect(call).rejects.toEqual(failure('INVALID_ARGUMENT', 'Delete it first'))
  })

  test('a build that a close cuts short goes on from where it was at the next open @long', async () => {
    let db = await openStore()
    await putAll(db, many())
    const reports = []
    const onProgress = (progress) => reports.push(progress) && db.close()
    await expect(db.createIndex('index', ['rank'], { onProgress })).rejects.toEqual(failure('CLOSED'))
    expect(reports[0].processedBytes / reports[0].totalBytes).toBeCloseTo(0.45, 1)
    db = await reopen(db)
    const { version } = db
    await until(() => db.indexes()[0].isReady)
    expect([...db.index('index').keys({ reverse: true })]).toEqual(times(3000, keyOf))
    expect(db.version - version).toBeLessThan(2000)
  })

  test('an abort removes the index @long', async () => {
    const db = await openStore()
    await putAll(db, many())
    const stop = new AbortController()
    const options = { signal: stop.signal, onProgress: () => stop.abort('enough') }
    await expect(db.createIndex('index', ['rank'], options)).rejects.toBe('enough')
    await expect(db.createIndex('index', ['rank'], options)).rejects.toBe('enough')
    expect(db.indexes()).toEqual([])
  })

  test('a merge frees the space of an index that is deleted', async () => {
    const db = await openStore({ merge: { auto: false } })
    await putAll(db, Object.fromEntries(times(2000, (rank) => [keyOf(rank), { rank }])))
    const before = partitionBytes(db)
    await db.createIndex('index', ['rank'])
    expect(partitionBytes(db)).toBeGreaterThan(1.5 * before)
    await Promise.all([db.deleteIndex('index'), db.deleteIndex('never made')])
    await db.merge()
    expect(partitionBytes(db)).toBeLessThan(1.05 * before)
  })

  test('a store in memory has indexes', async () => {
    const db = await open(':memory:')
    await putAll(db, EVENTS)
    await db.createIndex('index', ['at'])
    expect(keysOf(db)).toBe('ecbad')
    await db.close()
  })

  test.each([
    [['', ['a']], "index's name"],
    [['x', 'a'], 'must be an array'],
    [['x', []], '1 to 16 fields'],
    [['x', ['a..b']], 'Field 0'],
    [['x', ['a', 1]], 'Field 1'],
    [['x', ['a', 'a']], 'twice'],
    [['x', ['a'], { uniq: true }], 'no option "uniq"'],
  ])('createIndex(...%j) is refused', async (args, text) => {
    const db = await openStore()
    await expect(db.createIndex(...args)).rejects.toEqual(failure('INVALID_ARGUMENT', text))
    expect(db.version).toBe(0)
  })

  test('a bound that is no tuple is refused', async () => {
    const index = (await indexed(['at'])).index('index')
    expect(() => index.get(5)).toThrow(failure('INVALID_ARGUMENT', 'an array of values for [at]'))
    expect(() => index.keys({ prefix: 'a' })).toThrow(failure('INVALID_ARGUMENT', '"prefix"'))
    expect(() => index.count({ gt: [undefined] })).toThrow(failure('INVALID_ARGUMENT', '"gt"'))
  })

  test('a bound with more parts than the index has fields is refused', async () => {
    const index = (await indexed(['at'])).index('index')
    expect(() => index.get([5, 'a'])).toThrow(failure('INVALID_ARGUMENT', 'for [at], not 2 values'))
    expect(() => index.page({ gt: [5, 'a'] })).toThrow(failure('INVALID_ARGUMENT', '"gt"'))
  })

  test('a range that is given to index itself is refused', async () => {
    const db = await indexed(['at'])
    const read = (source) => source.index('index', { prefix: [5] })
    const refusal = failure('INVALID_ARGUMENT', 'no option "prefix"')
    expect(() => read(db)).toThrow(refusal)
    expect(() => read(db.snapshot())).toThrow(refusal)
    await expect(db.transaction(read)).rejects.toEqual(refusal)
  })
})
