import { describe, expect, test } from 'vitest'
import { engines } from '../simulation/engine.js'
import {
  contentsOf,
  filesOf,
  fill,
  flip,
  likeReal,
  locate,
  loseIndex,
  MANUAL,
  newMachine,
  PARTITIONS,
  read,
  replace,
  text,
} from '../simulation/fixtures.js'
import { untilRight } from '../simulation/index-damage.js'
import { checkAccounts, onceWritten } from '../simulation/internals.js'
import { STORE } from '../simulation/machine.js'

describe('a torn tail', () => {
  test('a last batch that is cut at any byte is whole or absent, and later writes survive @long', async () => {
    const machine = newMachine()
    const db = await machine.open({ ...MANUAL, sync: false })
    await db.put('before', 'kept', { sync: true })
    const start = read(machine, 'values.1').length
    await db.batch([
      { type: 'put', key: 'one', value: '1' },
      { type: 'delete', key: 'before' },
      { type: 'put', key: 'two', value: '2' },
    ])
    const whole = read(machine, 'values.1')

    for (let length = whole.length; length >= start; length--) {
      const next = likeReal(machine.afterKill(length))
      replace(next, 'values.1', whole.subarray(0, length))
      const expected = length === whole.length ? { one: '1', two: '2' } : { before: 'kept' }
      const recovered = await next.open(MANUAL)
      expect(contentsOf(recovered)).toEqual(expected)
      if (length === whole.length - 20) expect(recovered.recovery.discardedBytes).toBeGreaterThan(70)
      await recovered.put('after', 'new')
      await recovered.close()
      expect(contentsOf(await next.open(MANUAL))).toEqual({ ...expected, after: 'new' })
    }
  })

  test.each([0, 32])('a newest partition of %i bytes does not stop the store', async (length) => {
    const machine = newMachine()
    const db = await machine.open(MANUAL)
    const expected = await fill(db, 30)
    await db.close()
    const next = `values.${filesOf(machine, PARTITIONS).length + 1}`
    replace(machine, next, read(machine, 'values.1').subarray(0, length))

    const reopened = await machine.open(MANUAL)
    const more = await fill(reopened, 30, 'w', 'more')
    await reopened.close()
    expect(contentsOf(await machine.open(MANUAL))).toEqual({ ...expected, ...more })
    expect((await machine.verify()).ok).toBe(true)
  })

  test('a torn value that is full of bytes like headers costs no CRC for each', async () => {
    const machine = newMachine()
    const db = await machine.open({ sync: false })
    await db.put('kept', 'whole')
    await db.put(
      'torn',
      Buffer.from(Uint32Array.from({ length: 150_000 }, (_, at) => [1, 300_000, 0x50][at % 3]).buffer),
    )
    const next = machine.afterKill(1)
    replace(next, 'values.1', read(next, 'values.1').subarray(0, -10))
    let reads = 0
    next.fs.onCall = (operation) => void (reads += operation === 'read' ? 1 : 0)
    expect(contentsOf(await next.open())).toEqual({ kept: 'whole' })
    expect(reads).toBeLessThan(50)
  })

  test('a reader does not read a long one again at every refresh, and goes on once it is whole', async () => {
    const machine = newMachine()
    const db = await machine.open({ sync: false })
    await db.batch(['a', 'b'].map((key) => ({ type: 'put', key, value: text(key, 1_000_000) })))
    const whole = read(machine, 'values.1')
    const next = machine.afterKill(1)
    replace(next, 'values.1', whole.subarray(0, -10))
    const reader = await next.open({ readOnly: true })
    await reader.refresh()
    let reads = 0
    next.fs.onCall = (operation) => void (reads += operation === 'read' ? 1 : 0)
    await reader.refresh()
    expect([reader.size, reads < 5]).toEqual([0, true])
    next.fs.write(next.fs.open('/data/store/values.1', 'write'), whole, 0, whole.length, 0)
    await reader.refresh()
    expect(reader.size).toBe(2)
  })

  test('damage to what a sync mark covers is not taken for one', async () => {
    const machine = newMachine()
    const db = await machine.open(MANUAL)
    await db.put('key', 'old')
    await db.put('key', 'new')
    await db.sync()
    const next = machine.afterKill(1)
    const { file, offset, valueOffset } = locate(next, 'key', 'new')
    flip(next, file, valueOffset)
    const before = read(next, file)

    await expect(next.open(MANUAL)).rejects.toMatchObject({
      code: 'FIRKIN_CORRUPT',
      file,
      offset,
      message: /repair/,
    })
    expect(read(next, file)).toEqual(before)
    next.assertTidy()
  })
})

describe('the index files', () => {
  const KINDS = [/^hashtable/, /^keys/]

  async function storeWithOlderIndex(seed) {
    const machine = newMachine(seed)
    const options = { ...MANUAL, history: { versions: 1 } }
    let db = await machine.open(options)
    await fill(db, 40, 'first')
    await fill(db, 40, 'second')
    await db.close()
    const older = KINDS.map((kind) => read(machine, filesOf(machine, kind).at(-1)))
    db = await machine.open(options)
    const expected = await fill(db, 40, 'third')
    await db.delete('key7')
    delete expected.key7
    await db.close()
    return { machine, older, expected }
  }

  const harms = {
    missing: () => undefined,
    empty: () => Buffer.alloc(0),
    'cut in half': ({ bytes }) => bytes.subarray(0, bytes.length >> 1),
    'cut by a byte': ({ bytes }) => bytes.subarray(0, -1),
    'damaged in the header': ({ bytes }) => bytes.fill(7, 100, 104),
    'damaged in its last sector': ({ bytes }) => bytes.fill(7, bytes.length - 4),
    'swapped with an older one': ({ older }) => older,
    "swapped with another store's": ({ foreign }) => foreign,
  }

  describe.each([
    ['small, and checked at open', Infinity],
    ['large, and checked as it is read', 0],
  ])('when the index is %s', (_, checkedIndexBytes) => {
    test.each(Object.keys(harms))('one that is %s is rebuilt, with the same contents @long', async (harm) => {
      const other = (await storeWithOlderIndex(2)).machine
      for (const [rank, kind] of KINDS.entries()) {
        const { machine, older, expected } = await storeWithOlderIndex(1)
        const name = filesOf(machine, kind).at(-1)
        const foreign = read(other, filesOf(other, kind).at(-1))
        replace(machine, name, harms[harm]({ bytes: read(machine, name), older: older[rank], foreign }))
        machine.thresholds.checkedIndexBytes = checkedIndexBytes

        const db = await machine.open(MANUAL)
        const check = async () => {
          expect(contentsOf(db)).toEqual(expected)
          expect(db.size).toBe(39)
          expect(db.history('key3').map(({ value }) => value)).toEqual([text('third3'), text('second3')])
          await db.merge()
        }
        const isMetByARead = checkedIndexBytes === 0 && harm === 'damaged in its last sector'
        await (isMetByARead ? untilRight(machine, check) : check())
        expect(db.recovery.rebuiltIndex || machine.warnings.length === 1).toBe(true)
        await db.close()
        expect(await machine.verify()).toMatchObject({ ok: true })
        const again = await machine.open(MANUAL)
        expect([again.recovery.rebuiltIndex, contentsOf(again)]).toEqual([false, expected])
      }
    })
  })

  test('a program that closes as soon as a read has met damage finds the index rebuilt at its next open', async () => {
    const { machine, expected } = await storeWithOlderIndex(1)
    for (const name of filesOf(machine, /^keys/)) flip(machine, name, 1024)
    machine.thresholds.checkedIndexBytes = 0
    const db = await machine.open(MANUAL)
    expect(() => db.get('key3')).toThrow('the index is rebuilt')
    await db.close()
    expect(contentsOf(await machine.open(MANUAL))).toEqual(expected)
  })

  test.each([
    ['a put', (db) => db.put('key3', 'new')],
    ['a conditional put', (db) => db.put('key3', 'new', { ifVersion: 0 })],
    ['a delete', (db) => db.delete('key3')],
  ])('%s that meets damage fails with the writes around it, and the store goes on', async (_, write) => {
    const { machine, expected } = await storeWithOlderIndex(1)
    Object.assign(machine.thresholds, { checkedIndexBytes: 0, maxKeyCacheBytes: Infinity })
    const db = await machine.open(MANUAL)
    db.get('key2')
    // Only the cache of keys now knows of a key, so the undo of its write meets the damage too.
    const { contents, context } = engines.get(db)
    for (const { files } of contents.directory.layers.segments) context.segments.pages.drop(files[0])
    for (const name of filesOf(machine, /^keys/)) {
      const file = machine.fs.inodeAt(`${STORE}/${name}`)
      file.write(Buffer.alloc(file.current.length - 1024), 1024)
    }
    const outcomes = await Promise.allSettled([db.put('key2', 'new'), write(db), db.put('zebra', 'new')])
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual(Array(3).fill('FIRKIN_CORRUPT'))
    await untilRight(machine, () => expect(contentsOf(db)).toEqual(expected))
    await onceWritten(db, () => checkAccounts(db))
    expect(await db.put('key2', 'new')).toBe(true)
  })

  test('an open leaves no file open, whichever listing of the directory fails', async () => {
    const { machine } = await storeWithOlderIndex(1)
    for (let target = 0, calls = 1; calls > target; target++) {
      calls = 0
      machine.fs.onCall = (operation) => (operation === 'list' && calls++ === target ? 'EMFILE' : undefined)
      const db = await machine.open(MANUAL).catch((error) => void expect(error.code).toBe('FIRKIN_IO'))
      machine.fs.onCall = () => undefined
      await db?.close()
      machine.assertTidy()
    }
  })

  test('a rebuild numbers its files past those of the lost index, however far those have got', async () => {
    const { machine, expected } = await storeWithOlderIndex(1)
    const [name] = filesOf(machine, /^keys/)
    for (const id of [2 ** 20, 2 ** 20 + 1]) replace(machine, `keys.${id}`, read(machine, name))
    replace(machine, name)
    machine.thresholds.maxTableBytes = 2000
    const created = []
    machine.fs.onCall = (operation, path) => void (operation === 'create' && created.push(path))
    const db = await machine.open(MANUAL)
    expect([contentsOf(db), created[0]]).toEqual([expected, `${STORE}/keys.${2 ** 20 + 2}`])
  })

  test('they are saved while the store runs, so an open after a crash replays only the tail @long', async () => {
    const machine = newMachine()
    const db = await machine.open(MANUAL)
    const expected = await fill(db, 1000)
    await machine.clock.idle(3000)
    const recovered = await likeReal(machine.afterKill(1)).open(MANUAL)
    expect(recovered.recovery.rebuiltIndex).toBe(false)
    expect(recovered.recovery.replayedRecords).toBeLessThan(600)
    expect(contentsOf(recovered)).toEqual(expected)
  })

  test('after a clean close nothing is replayed, and versions go on without a jump', async () => {
    const machine = newMachine()
    const db = await machine.open(MANUAL)
    await fill(db, 30)
    await db.close()
    const reopened = await machine.open(MANUAL)
    expect(reopened.recovery).toEqual({ replayedRecords: 0, discardedBytes: 0, rebuiltIndex: false })
    await reopened.put('key', 'value')
    expect(reopened.version).toBe(31)
  })

  test('a rebuild keeps a deadline as it was', async () => {
    const machine = newMachine()
    const db = await machine.open(MANUAL)
    await db.put('session', 'older')
    await db.put('session', 'open', { ttl: 1000 })
    await db.close()
    loseIndex(machine)
    machine.clock.time += 999
    const reopened = await machine.open(MANUAL)
    expect(reopened.get('session')).toBe('open')
    machine.clock.time += 1
    expect(reopened.get('session')).toBeUndefined()
  })
})

describe('a failed sync', () => {
  async function afterFailedSync() {
    const machine = newMachine()
    const db = await machine.open(MANUAL)
    await db.put('safe', 'synced', { sync: true })
    let syncs = 0
    machine.fs.onCall = (operation) => (operation === 'sync' && ++syncs === 1 ? 'EIO' : undefined)
    await expect(db.put('doubtful', text('d', 1500), { sync: true })).rejects.toMatchObject({
      code: 'FIRKIN_IO',
    })
    return { machine, db, syncs: () => syncs }
  }

  test('is never retried: reads go on, and writes are refused until the store is reopened', async () => {
    const { machine, db, syncs } = await afterFailedSync()
    await expect(db.put('later', 1)).rejects.toMatchObject({ code: 'FIRKIN_IO', message: /reopen/ })
    await expect(db.sync()).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    expect(db.get('safe')).toBe('synced')
    expect(db.stats().sync.failed).toBe(true)
    await expect(db.close()).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    expect(syncs()).toBe(1)
    machine.assertTidy()
  })

  test('what a reopen then shows is on the disk, though the kernel had marked it clean', async () => {
    const { machine, db } = await afterFailedSync()
    await db.close().catch(() => {})
    const reopened = await machine.open(MANUAL)
    await reopened.put('later', 'synced', { sync: true })
    expect(contentsOf(await machine.afterPowerCut(1).open(MANUAL))).toEqual(contentsOf(reopened))
  })
})

test('a caller who never yields cannot run the store out of descriptors', async () => {
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  for (let index = 0; index < 300; index++) void db.put(`key${index}`, text(index, 3000))
  expect(machine.fs.descriptors.size).toBeLessThan(40)
  for (let index = 0; index < 300; index++) expect(db.get(`key${index}`)).toBe(text(index, 3000))
  expect(machine.fs.descriptors.size).toBeLessThan(170)
})

test('a store that syncs every write pads its log, and a crash then discards nothing', async () => {
  const machine = newMachine()
  const db = await machine.open({ sync: true })
  const expected = await fill(db, 100)
  expect(read(machine, 'values.1').length).toBeGreaterThan(db.stats().diskBytes)
  const next = machine.afterPowerCut(1)
  expect((await next.verify()).ok).toBe(true)
  const recovered = await next.open()
  expect([recovered.recovery.discardedBytes, contentsOf(recovered)]).toEqual([0, expected])
  await db.close()
  expect(read(machine, 'values.1').at(-5)).toBe('}'.charCodeAt(0))
})

test("other programs' files are left alone, even blank ones with names like a store's", async () => {
  const machine = newMachine()
  await (await machine.open(MANUAL, '/data/other')).close()
  machine.fs.makeDirectory('/data/store')
  const foreign = { 'history.1': Buffer.alloc(0), 'keys.2': Buffer.alloc(100).fill(1, 8) }
  for (const [name, bytes] of Object.entries(foreign)) replace(machine, name, bytes)
  await (await machine.open(MANUAL)).close()
  replace(machine, 'values.2147483647', (foreign['values.2147483647'] = Buffer.from('notes')))

  const expected = await fill(await machine.open({ ...MANUAL, sync: true }), 40)
  const next = machine.afterPowerCut(1)
  expect(contentsOf(await next.open(MANUAL))).toEqual(expected)
  for (const [name, bytes] of Object.entries(foreign)) expect(read(next, name)).toEqual(bytes)
})

test("index files that a crash left blank before a new store's first checkpoint are removed", async () => {
  const machine = newMachine()
  const expected = await fill(await machine.open({ sync: true }), 3)
  const next = machine.afterPowerCut(1)
  replace(next, 'keys.1', Buffer.alloc(8192))
  replace(next, 'hashtable.1', Buffer.alloc(0))
  const db = await next.open()
  expect([contentsOf(db), filesOf(next, /^(keys|hashtable)\.1$/)]).toEqual([expected, []])
})
