// After a repair, a key whose newest record was lost must not show an older value.
import { describe, expect, test } from 'vitest'
import { collect } from '../simulation/checks.js'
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
  read,
  replace,
} from '../simulation/fixtures.js'

/** A revoked token and a transfer, whose older values lie in another partition. */
async function bank(options, machine = newMachine()) {
  const db = await machine.open({ ...MANUAL, ...options })
  await db.put('token:1', 'valid')
  await db.put('token:0', 'also valid')
  await db.put('alice', 'owns 100')
  await db.put('bob', 'owns 0')
  const expected = await fill(db, 30)
  await db.delete('token:1')
  await db.batch([
    { type: 'put', key: 'alice', value: 'owns 40' },
    { type: 'put', key: 'bob', value: 'owns 60' },
  ])
  Object.assign(expected, await fill(db, 15, 'w', 'more'), { 'token:0': 'also valid', bob: 'owns 60' })
  await db.close()
  return { machine, expected }
}

/** Overwrites the tombstone and the debit, past anything that their CRCs could tell. */
function wipeNewest(machine) {
  const { file, offset } = locate(machine, 'alice', 'owns 40')
  const bytes = read(machine, file)
  const tombstone = bytes.lastIndexOf('token:1', offset)
  replace(machine, file, bytes.fill(0xee, offset, offset + 36).fill(0xee, tombstone - 28, tombstone + 7))
}

async function contentsIn(machine, directory) {
  const db = await machine.open(MANUAL, directory)
  const contents = contentsOf(db)
  await db.close()
  return contents
}

describe.each([
  ['a plain store', {}],
  ['a store with history', { history: true }],
])('%s', (_, options) => {
  test('the index tells which keys lost their newest record, and their older values are set aside', async () => {
    const { machine, expected } = await bank(options)
    wipeNewest(machine)
    const { lost, setAside } = await machine.repair()
    const keys = lost.filter(({ key }) => key).map(({ key, olderValueShows }) => [key, olderValueShows])
    expect(Object.fromEntries(keys)).toEqual({ alice: false, 'token:1': false })
    expect(read(machine, setAside.at(-1)).toString('latin1')).toMatch(/token:1valid.*aliceowns 100/s)
    expect(await contentsIn(machine)).toEqual(expected)
    machine.assertTidy()
  })

  test('they stay absent through a rebuild, a second repair, a backup and merges @long', async () => {
    const { machine, expected } = await bank(options)
    wipeNewest(machine)
    await machine.repair()
    for (let round = 0; round < 3; round++) {
      loseIndex(machine)
      expect(await contentsIn(machine)).toEqual(expected)
      replace(machine, 'manifest')
      expect((await machine.repair()).lost).toEqual([])
      const db = await machine.open(MANUAL)
      await db.backup(`/backup${round}`)
      const last = new Map((await collect(db.changes())).map(({ key, value }) => [key, value]))
      expect([last.get('token:1'), last.get('alice')]).toEqual([undefined, undefined])
      await db.put('bob', 'owns 60')
      await db.merge()
      await db.close()
      expect(await contentsIn(machine, `/backup${round}`)).toEqual(expected)
    }
  })
})

test.each([
  ['damaged', wipeNewest],
  ['missing', (machine) => replace(machine, locate(machine, 'alice', 'owns 40').file)],
])('they stay absent if the power fails at any step of repairing a %s partition @long', async (_, harm) => {
  const { machine } = await bank()
  harm(machine)
  const crashes = []
  machine.fs.onCall = (operation) => {
    if (!['create', 'sync', 'rename', 'remove'].includes(operation)) return
    for (let draw = 0; draw < 2; draw++) crashes.push(machine.afterPowerCut(crashes.length))
  }
  await machine.repair()
  machine.fs.onCall = () => undefined
  const expected = await contentsIn(machine)
  expect([expected['token:0'], expected['token:1'], expected.alice]).toEqual([
    'also valid',
    undefined,
    undefined,
  ])
  for (const next of crashes) {
    await next.repair()
    expect(await contentsIn(next)).toEqual(expected)
    expect((await next.verify()).problems).toEqual([])
    const aside = filesOf(next, /^damaged-/).flatMap((folder) =>
      next.fs.names(`/data/store/${folder}`).map((name) => read(next, `${folder}/${name}`)),
    )
    expect(Buffer.concat(aside).includes('aliceowns 100')).toBe(true)
  }
})

test('they stay absent when their partition is missing, and another leaf of the index is damaged', async () => {
  const { machine } = await bank()
  const db = await machine.open(MANUAL)
  await db.batch(
    Array.from({ length: 500 }, (_, index) => ({ type: 'put', key: `middle${index}`, value: 0 })),
  )
  await db.close()
  replace(machine, locate(machine, 'alice', 'owns 40').file)
  const keys = filesOf(machine, /^keys/).at(-1)
  flip(machine, keys, read(machine, keys).length >> 1)
  await machine.repair()
  const contents = await contentsIn(machine)
  expect([contents['token:1'], contents.alice, contents.bob]).toEqual([undefined, undefined, undefined])
})

test("without an index, a record's CRC tells its key, whichever one byte of it is damaged @long", async () => {
  const { machine: source, expected } = await bank()
  loseIndex(source)
  const { file } = locate(source, 'alice', 'owns 40')
  const start = read(source, file).lastIndexOf('token:1') - 28
  for (let at = 0; at < 28 + 'token:1'.length + 4; at++) {
    for (const mask of [1, 0xb6]) {
      const machine = likeReal(source.afterKill(1))
      flip(machine, file, start + at, mask)
      expect((await machine.repair()).lost).toMatchObject([{ key: 'token:1', olderValueShows: false }])
      expect(await contentsIn(machine), `byte ${at}`).toEqual({ ...expected, alice: 'owns 40' })
    }
  }
})

test('damaged bytes that spell another key do not delete that key', async () => {
  const { machine } = await bank()
  loseIndex(machine)
  const { file } = locate(machine, 'alice', 'owns 40')
  const key = read(machine, file).lastIndexOf('token:1')
  flip(machine, file, key + 6)
  flip(machine, file, key - 27)
  await machine.repair()
  expect((await contentsIn(machine))['token:0']).toBe('also valid')
})

test('a key that was written again after its lost record keeps that value', async () => {
  const { machine, expected } = await bank()
  const db = await machine.open(MANUAL)
  await db.put('alice', 'owns 1')
  await db.put('token:1', 'issued again')
  const killed = likeReal(machine.afterKill(1))
  wipeNewest(killed)
  await killed.repair()
  expect(await contentsIn(killed)).toEqual({ ...expected, alice: 'owns 1', 'token:1': 'issued again' })
})

test('an encrypted cache is repaired without its cap, and its older values are set aside encrypted @long', async () => {
  const options = { ...MANUAL, maxBytes: 2 ** 20 }
  const { machine } = await bank(options, newMachine().encrypt(Buffer.alloc(32, 1)))
  // The transfer is in one of the last three partitions.
  for (const name of filesOf(machine, /^values/).slice(-3)) replace(machine, name)
  const { setAside } = await machine.repair()
  expect(setAside.map((path) => read(machine, path).includes('owns'))).toEqual([false])
  await expect(machine.open({ maxBytes: undefined })).rejects.toMatchObject({
    code: 'FIRKIN_INVALID_ARGUMENT',
  })
  const db = await machine.open(options)
  expect([db.get('token:0'), db.get('token:1'), db.get('alice')]).toEqual([
    'also valid',
    undefined,
    undefined,
  ])
})
