import { describe, expect, test } from 'vitest'
import { INDEX_FILE } from '../support/index-files.js'
import { collect } from '../simulation/checks.js'
import { engines } from '../simulation/engine.js'
import {
  contentsOf,
  filesOf,
  fill,
  flip,
  imageOf,
  locate,
  loseIndex,
  MANUAL,
  newMachine,
  PARTITIONS,
  read,
  replace,
  text,
} from '../simulation/fixtures.js'

async function closedStore(options) {
  const machine = newMachine()
  const db = await machine.open({ ...MANUAL, ...options })
  await db.put('twice', 'older')
  await db.put('deleted', 'older')
  const expected = await fill(db, 40)
  await db.put('twice', 'newer')
  await db.delete('deleted')
  Object.assign(expected, { twice: 'newer' }, await fill(db, 20, 'w', 'more'))
  await db.close()
  return { machine, expected }
}

async function expectSound(machine, expected) {
  expect((await machine.verify()).problems).toEqual([])
  const db = await machine.open(MANUAL)
  expect(contentsOf(db)).toEqual(expected)
  await db.put('afterwards', 'works')
  await db.merge()
  await db.close()
  machine.assertTidy()
}

test('a sound store is left exactly as it is', async () => {
  const { machine } = await closedStore()
  const before = imageOf(machine)
  expect(await machine.repair()).toEqual({ repaired: false, records: 64, lost: [], setAside: [] })
  expect(imageOf(machine)).toEqual(before)
})

describe.each([
  ['with the index', () => {}],
  ['without the index', loseIndex],
  ['without the manifest', (machine) => replace(machine, 'manifest')],
])('%s', (_, harm) => {
  test('an early damaged record is all that is lost, and its file is kept as it was', async () => {
    const { machine, expected } = await closedStore()
    const { file, offset, valueOffset } = locate(machine, 'key1', text('v1'))
    flip(machine, file, valueOffset)
    harm(machine)
    const damagedBytes = read(machine, file)

    const report = await machine.repair()
    expect(report.lost).toEqual([{ file, offset, size: 336, key: 'key1', olderValueShows: false }])
    expect(report.setAside.map((path) => read(machine, path))).toEqual([damagedBytes])
    delete expected.key1
    await expectSound(machine, expected)
  })

  test('no older value shows again, after a lost put or a lost tombstone', async () => {
    const { machine, expected } = await closedStore()
    const { file, valueOffset } = locate(machine, 'twice', 'newer')
    flip(machine, file, valueOffset)
    flip(machine, file, read(machine, file).lastIndexOf('deleted') + 'deleted'.length)
    harm(machine)

    expect((await machine.repair()).lost).toMatchObject([
      { key: 'twice', olderValueShows: false },
      { key: 'deleted', olderValueShows: false },
    ])
    delete expected.twice
    await expectSound(machine, expected)
  })

  test("a partition's damaged header costs none of its records", async () => {
    const { machine, expected } = await closedStore()
    for (const file of [filesOf(machine, PARTITIONS).at(-1), 'values.2'])
      replace(machine, file, read(machine, file).fill(9, 0, 64))
    harm(machine)
    expect(await machine.repair()).toMatchObject({ repaired: true, lost: [] })
    await expectSound(machine, expected)
  })
})

test('the keys of a missing partition are reported from the index', async () => {
  const { machine, expected } = await closedStore()
  const gone = Object.keys(expected).filter((key) => locate(machine, key, expected[key]).file === 'values.2')
  replace(machine, 'values.2')
  const { lost } = await machine.repair()
  expect(lost.map(({ key }) => key).filter(Boolean)).toEqual(gone)
  for (const key of gone) delete expected[key]
  await expectSound(machine, expected)
})

test.each([
  ['lost', () => undefined],
  ['damaged', (bytes) => bytes.fill('?', 40, 50)],
])(
  'with the manifest %s, open points to repair, which loses nothing, not even the history',
  async (_, harm) => {
    const { machine, expected } = await closedStore({ history: { versions: 1 } })
    let db = await machine.open(MANUAL)
    await db.merge()
    await db.close()
    replace(machine, 'manifest', harm(read(machine, 'manifest')))
    await expect(machine.open()).rejects.toMatchObject({
      code: 'FIRKIN_CORRUPT',
      file: 'manifest',
      message: /repair/,
    })
    expect((await machine.verify()).problems).toMatchObject([{ file: 'manifest' }])

    expect(await machine.repair()).toMatchObject({ repaired: true, lost: [] })
    db = await machine.open(MANUAL)
    await db.put('twice', 'newest')
    expect(db.history('twice').map(({ value }) => value)).toEqual(['newest', 'newer'])
    await db.close()
    await expectSound(machine, { ...expected, twice: 'newest' })
  },
)

test('without a manifest, a feed still learns that a deletion was merged away @long', async () => {
  const { machine } = await closedStore()
  const db = await machine.open(MANUAL)
  await db.merge()
  const next = machine.afterKill(1)
  replace(next, 'manifest')
  await next.repair()
  await expect(collect((await next.open()).changes({ since: 5 }))).rejects.toMatchObject({
    code: 'FIRKIN_VERSION_GONE',
  })
})

test('a feed that had caught up learns of a loss, and a live one from 0 goes on', async () => {
  const { machine } = await closedStore()
  let db = await machine.open(MANUAL)
  const since = db.version
  await db.close()
  const { file, valueOffset } = locate(machine, 'twice', 'newer')
  flip(machine, file, valueOffset)
  expect((await machine.repair()).lost).toHaveLength(1)

  db = await machine.open(MANUAL)
  const resume = () =>
    expect(collect(db.changes({ since }))).rejects.toMatchObject({ code: 'FIRKIN_VERSION_GONE' })
  await resume()
  const live = db.changes({ live: true, prefix: 'next' }).next()
  await machine.clock.idle(100)
  await db.put('next', 1)
  await resume()
  expect((await live).value.key).toBe('next')
  expect(await collect(db.changes({ since: db.version }))).toEqual([])
})

test('bytes in a value that look like a record are never taken for one', async () => {
  const other = newMachine(2)
  const source = await other.open()
  await source.put('intruder', 'forged')
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  await db.put('holder', read(other, 'values.1'))
  await db.put('next', 'kept')
  await db.close()
  flip(machine, 'values.1', read(machine, 'values.1').indexOf('holder') - 15)
  await machine.repair()
  await expectSound(machine, { next: 'kept' })
})

test('a damaged index file is reported, and repair rebuilds it', async () => {
  const { machine, expected } = await closedStore()
  const file = filesOf(machine, INDEX_FILE).at(-1)
  flip(machine, file, read(machine, file).length - 1)
  expect((await machine.verify()).problems).toMatchObject([
    { file, message: expect.stringContaining('No data is lost') },
  ])
  expect(await machine.repair()).toMatchObject({ repaired: true, lost: [], setAside: [] })
  await expectSound(machine, expected)
})

test('repair refuses a store that is in use, and a directory that is no store', async () => {
  const { machine } = await closedStore()
  await machine.open()
  await expect(machine.repair()).rejects.toMatchObject({ code: 'FIRKIN_LOCKED' })
  await expect(machine.repair('/data')).rejects.toMatchObject({ code: 'FIRKIN_NOT_A_STORE' })
  await expect(machine.verify('/nowhere')).rejects.toMatchObject({ code: 'FIRKIN_NOT_A_STORE' })
})

test('a repair that a power cut interrupts at any step can be run again, and has destroyed nothing @long', async () => {
  const { machine, expected } = await closedStore()
  const { file, valueOffset } = locate(machine, 'key1', text('v1'))
  flip(machine, file, valueOffset)
  const damagedBytes = read(machine, file)
  delete expected.key1
  const crashes = []
  machine.fs.onCall = (operation) => {
    if (['create', 'sync', 'rename', 'remove'].includes(operation)) {
      for (let draw = 0; draw < 3; draw++) crashes.push(machine.afterPowerCut(crashes.length))
    }
  }
  await machine.repair()

  for (const next of crashes) {
    await next.repair()
    await expectSound(next, expected)
    const copies = filesOf(next, /^damaged-/).filter((folder) =>
      next.fs.names(`/data/store/${folder}`).includes(file),
    )
    expect(copies.map((folder) => read(next, `${folder}/${file}`))).toContainEqual(damagedBytes)
  }
})

test('a backup that a power cut interrupts is refused, or else whole @long', async () => {
  const { machine, expected } = await closedStore()
  const db = await machine.open(MANUAL)
  const crashes = []
  machine.fs.onCall = (operation, path) => {
    if (!path.startsWith('/backup') || operation === 'read') return
    for (let draw = 0; draw < 3; draw++) crashes.push(machine.afterPowerCut(crashes.length))
  }
  await db.backup('/backup')
  for (let draw = 0; draw < 10; draw++) {
    expect(contentsOf(await machine.afterPowerCut(draw).open({}, '/backup'))).toEqual(expected)
  }
  for (const next of crashes) {
    const outcome = await next
      .open({ createIfMissing: false }, '/backup')
      .then(contentsOf, ({ code }) => code)
    expect([expected, 'FIRKIN_NOT_A_STORE']).toContainEqual(outcome)
  }
})

test('with an old manifest in place, repair keeps what the merges since have written', async () => {
  const { machine, expected } = await closedStore()
  const old = read(machine, 'manifest')
  const db = await machine.open(MANUAL)
  Object.assign(expected, await fill(db, 30, 'later'))
  await db.merge()
  await db.close()
  replace(machine, 'manifest', old)
  await expect(machine.open()).rejects.toMatchObject({ code: 'FIRKIN_CORRUPT' })
  expect((await machine.repair()).lost.filter(({ key }) => key)).toEqual([])
  await expectSound(machine, expected)
})

test('without a manifest, a merged partition that a backup was still holding brings no deleted key back', async () => {
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  await db.put('gone', 'old')
  await db.put('twice', 1)
  await db.put('twice', 2)
  // As a slow backup does: it holds the files, and pins no version.
  const release = engines.get(db).contents.partitions.hold()
  await db.merge()
  await db.delete('gone')
  // The newest write is never dropped.
  await db.put('twice', 2)
  await machine.clock.idle(2000)
  await db.merge()
  const next = machine.afterKill(1)
  release()
  replace(next, 'manifest')
  await next.repair()
  await expectSound(next, { twice: 2 })
})
