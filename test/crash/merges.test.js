import { describe, expect, test } from 'vitest'
import { collect } from '../simulation/checks.js'
import {
  contentsOf,
  filesOf,
  fill,
  loseIndex,
  MANUAL,
  newMachine,
  PARTITIONS,
  replace,
  text,
} from '../simulation/fixtures.js'
import { checkTombstones } from '../simulation/internals.js'

const AUTOMATIC = { partitionSize: 4096 }

async function rebuilt(machine, db) {
  await db.close()
  loseIndex(machine)
  const reopened = await machine.open(MANUAL)
  expect(reopened.recovery.rebuiltIndex).toBe(true)
  return reopened
}

/** Fills partitions with records that are soon dead, and lets automatic merges take them. */
async function churn(machine, db, count = 60) {
  for (let index = 0; index < count; index++) await db.put('churn', text(index))
  await machine.clock.idle(3000)
}

describe('when only the partition that ends a key is merged, and the index is lost', () => {
  test.each([
    ['a deleted key stays deleted', (db) => db.delete('victim')],
    ['an expired key uncovers no older value', (db) => db.put('victim', text('brief'), { ttl: 10 })],
  ])('%s', async (_, end) => {
    const machine = newMachine()
    const db = await machine.open(AUTOMATIC)
    await db.put('victim', 'old')
    await fill(db, 14)
    await churn(machine, db, 15)
    await end(db)
    machine.clock.time += 10
    await machine.clock.idle(2000)
    const { id: endedIn } = db.stats().partitions.find(({ sealed }) => !sealed)
    await churn(machine, db)
    await churn(machine, db)

    expect(filesOf(machine, PARTITIONS)).toContain('values.1')
    expect(filesOf(machine, PARTITIONS)).not.toContain(`values.${endedIn}`)
    expect((await rebuilt(machine, db)).get('victim')).toBeUndefined()
  })
})

test('a tombstone outlives a merge that keeps the deleted value for a snapshot', async () => {
  const machine = newMachine()
  const db = await machine.open({ ...MANUAL, history: false })
  await db.put('victim', 'old')
  const snapshot = db.snapshot()
  await db.delete('victim')
  await db.put('victim', 'between')
  await db.delete('victim')
  await db.merge()
  expect(snapshot.get('victim')).toBe('old')
  snapshot.close()
  await fill(db, 3)
  await machine.clock.idle(2000)
  expect((await rebuilt(machine, db)).get('victim')).toBeUndefined()
})

test('a key that is deleted while a merge copies it stays deleted when its tombstone is merged', async () => {
  const machine = newMachine()
  const db = await machine.open({ partitionSize: 4096, merge: { deadRatio: 0.9 } })
  await db.put('victim', 'old')
  await fill(db, 8, 'a')
  await fill(db, 8, 'b')
  let deleting
  await db.merge({ onProgress: () => (deleting ??= db.delete('victim')) })
  await churn(machine, db)
  await churn(machine, db)
  expect((await rebuilt(machine, db)).get('victim')).toBeUndefined()
})

test('the last write wins over a slow merge', async () => {
  const machine = newMachine()
  const db = await machine.open({ partitionSize: 4096, merge: { auto: false, bytesPerSecond: 20_000 } })
  await fill(db, 50, 'first')
  const expected = await fill(db, 50, 'second')
  let index = 0
  const changeTwo = () => {
    if (index >= 20) return
    void db.put(`key${index}`, (expected[`key${index++}`] = 'third'))
    void db.delete(`key${index}`)
    delete expected[`key${index++}`]
  }
  await db.merge({ onProgress: changeTwo })
  expect(index).toBe(20)
  expect(contentsOf(db)).toEqual(expected)
  expect(contentsOf(await machine.afterKill(1).open(MANUAL))).toEqual(expected)
  expect(contentsOf(await rebuilt(machine, db))).toEqual(expected)
})

test('ten merges with no write between them leave the files as they were', async () => {
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  await fill(db, 50, 'first')
  const expected = await fill(db, 50, 'second')
  await db.merge()
  const files = filesOf(machine)
  for (let round = 0; round < 10; round++) expect(await db.merge()).toMatchObject({ reclaimedBytes: 0 })
  expect(filesOf(machine)).toEqual(files)
  expect(contentsOf(await rebuilt(machine, db))).toEqual(expected)
})

test('reopening many times leaves few files @long', async () => {
  const machine = newMachine()
  const rounds = 200
  for (let round = 0; round < rounds; round++) {
    const db = await machine.open(AUTOMATIC)
    await db.put(`key${round}`, round)
    await machine.clock.idle(100)
    await db.close()
  }
  expect(filesOf(machine).length).toBeLessThan(16)
  expect((await machine.open()).size).toBe(rounds)
})

test('tombstones do not pile up behind a partition that is nearly all live @long', async () => {
  const machine = newMachine()
  const db = await machine.open(AUTOMATIC)
  await fill(db, 30)
  await db.delete('key0')
  for (let index = 0; index < 3000; index++) {
    await db.put(`job${index}`, 'waiting')
    await db.delete(`job${index}`)
  }
  await machine.clock.idle(3000)
  expect(db.stats().diskBytes).toBeLessThan(40_000)
})

test('writers are slowed while merges are behind, so the disk stays bounded @long', async () => {
  const machine = newMachine()
  const db = await machine.open({ partitionSize: 4096, merge: { bytesPerSecond: 100_000 } })
  let mostBytes = 0
  let wasThrottled = false
  for (let index = 0; index < 2000; index++) {
    await db.put(`key${index % 50}`, text(index))
    const { diskBytes, merge } = db.stats()
    mostBytes = Math.max(mostBytes, diskBytes)
    wasThrottled ||= merge.throttling
  }
  expect(wasThrottled).toBe(true)
  expect(mostBytes).toBeLessThan(3 * db.stats().liveBytes + 2 * 4096)
})

test('a full disk fails a merge and a checkpoint, reads go on, and both succeed once there is room', async () => {
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  await fill(db, 50, 'first')
  const expected = await fill(db, 50, 'second')
  await machine.clock.idle(100)
  for (const victim of [/values\.\d\d$/, /keys\./, /manifest/]) {
    machine.fs.onCall = (operation, path) =>
      operation === 'write' && victim.test(path) ? 'ENOSPC' : undefined
    await expect(db.merge()).rejects.toMatchObject({ code: 'FIRKIN_IO', cause: { code: 'ENOSPC' } })
    expect(contentsOf(db)).toEqual(expected)
    expect(contentsOf(await machine.afterKill(1).open(MANUAL))).toEqual(expected)
  }
  machine.fs.onCall = () => undefined
  await db.merge()
  const { diskBytes, partitions } = db.stats()
  expect(diskBytes).toBeLessThan(20_000)
  expect(filesOf(machine, PARTITIONS)).toEqual(partitions.map(({ id }) => `values.${id}`))
})

// The seed decides how the checkpoint's steps fall among the writes.
test.each([1, 2, 3, 4, 5, 9])(
  'a key that is put and deleted during a checkpoint stays deleted through a crash and a merge (%i) @long',
  async (seed) => {
    const machine = newMachine(seed)
    const db = await machine.open(MANUAL)
    const writeDuringCheckpoint = () => {
      void db.put('filler', text('fills the partition that the checkpoint began in', 4000))
      void db.put('victim', 'old')
      void db.put('ballast', text('keeps the next one from being merged', 3600))
      void db.put('churn', text('does not fit'))
      void db.delete('victim')
      void db.put('churn', text('dead soon', 3000))
    }
    // The checkpoint begins in this turn, and flushes its table in the next.
    machine.clock.nextTurn(writeDuringCheckpoint)
    await db.put('early', text('makes a checkpoint due', 9000))
    while (db.stats().checkpoint.completed === 0) await machine.clock.idle(0.1)
    await db.sync()
    expect(db.stats().checkpoint.completed).toBe(1)
    expect(db.get('ballast')).toBeDefined()

    const next = machine.afterKill(1)
    checkTombstones(await machine.afterKill(1).open(MANUAL), { writes: [] })
    const recovered = await next.open(AUTOMATIC)
    await churn(next, recovered)
    await churn(next, recovered)
    expect((await rebuilt(next, recovered)).size).toBe(4)
  },
)

test('a version that a crash lost is still known as lost after a merge, with only the partitions left', async () => {
  let machine = newMachine()
  let db = await machine.open(MANUAL)
  await db.put('key', 'old')
  db = await (machine = machine.afterKill(1)).open(MANUAL)
  await db.put('key', 'new')
  await db.merge()
  await db.close()
  replace(machine, 'manifest')
  await machine.repair()
  const feed = (await machine.open(MANUAL)).changes({ since: 2 })
  await expect(feed.next()).rejects.toMatchObject({ code: 'FIRKIN_VERSION_GONE' })
})

test('a live feed from 0 misses nothing that is merged away before it has caught up', async () => {
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  await fill(db, 2)
  const feed = db.changes({ live: true })
  await feed.next()
  await fill(db, 20, 'v', 'more')
  await db.delete('key0')
  await db.merge()
  const seen = []
  while (seen.length < 22) seen.push((await feed.next()).value)
  expect(seen.at(-1)).toMatchObject({ type: 'delete', key: 'key0' })
  await feed.return()
  await machine.clock.idle(100)
  expect(filesOf(machine, PARTITIONS)).not.toContain('values.1')
})

test('a tombstone stays for as long as an expired put of its key is on the disk', async () => {
  const machine = newMachine()
  const db = await machine.open(AUTOMATIC)
  await db.put('victim', 'brief', { ttl: 10 })
  await fill(db, 14)
  machine.clock.time += 10
  await churn(machine, db, 15)
  await db.put('victim', 'again')
  await db.delete('victim')
  await churn(machine, db)
  await churn(machine, db)
  const changes = await collect(db.changes({ prefix: 'victim' }))
  expect(changes.map(({ type }) => type)).toEqual(['put', 'delete'])
})

test('a failed merge is tried again, even if its timer rings a moment early @long', async () => {
  for (let earlyMs = 0.02; earlyMs < 0.4; earlyMs += 0.04) {
    const machine = newMachine()
    const { clock, fs } = machine
    let db = await machine.open({ ...MANUAL, sync: false })
    for (let round = 0; round < 3; round++) await fill(db, 30)
    await db.close()
    db = await machine.open({ partitionSize: 4096 })
    fs.onCall = (operation) => (operation === 'create' ? 'ENOSPC' : undefined)
    const after = clock.after.bind(clock)
    clock.after = (delayMs, ...rest) => after(delayMs > 100 ? delayMs - earlyMs : delayMs, ...rest)
    while (db.stats().merge.failures === 0) await clock.idle(10)
    fs.onCall = () => undefined
    await clock.idle(10_000)
    expect(db.stats().merge.completed, `${earlyMs} ms early`).toBeGreaterThan(0)
  }
})
