import { describe, expect, test } from 'vitest'
import {
  contentsOf,
  filesOf,
  fill,
  flip,
  imageOf,
  likeReal,
  loseIndex,
  MANUAL,
  newMachine,
  PARTITIONS,
  read,
  replace,
} from '../simulation/fixtures.js'
import { INDEX_FILE } from '../support/index-files.js'
import { STORE } from '../simulation/machine.js'
import { decrypt, ENVELOPE_BYTES } from '../simulation/stored-files.js'

const KEY = Buffer.alloc(32, 'a key')
const OTHER_KEY = Buffer.alloc(32, 'another key')

async function closedStore(key) {
  const machine = key ? newMachine().encrypt(key) : newMachine()
  const db = await machine.open(MANUAL)
  const contents = await fill(db, 30)
  await db.close()
  return { machine, contents, sealed: filesOf(machine, PARTITIONS)[1] }
}

const MISHAPS = {
  'nothing wrong': () => {},
  'no index': loseIndex,
  'no manifest': (machine) => replace(machine, 'manifest'),
  'a damaged manifest': (machine) => flip(machine, 'manifest', 100),
  'a manifest without its magic': (machine) => flip(machine, 'manifest', 0),
  'a torn tail': (machine) => {
    const active = filesOf(machine, PARTITIONS).at(-1)
    replace(machine, active, Buffer.concat([read(machine, active), Buffer.from('torn')]))
  },
  'no manifest, and a damaged first header': (machine) => {
    replace(machine, 'manifest')
    flip(machine, 'values.1', 20)
  },
}

describe.each([
  ['the wrong key', KEY, OTHER_KEY],
  ['no key', KEY, undefined],
  ['a key for a plain store', undefined, KEY],
])('%s is refused as that, and changes nothing', (_, storeKey, givenKey) => {
  test.each(Object.keys(MISHAPS))('with %s', async (mishap) => {
    const { machine } = await closedStore(storeKey)
    MISHAPS[mishap](machine)
    const before = [machine.fs.names(STORE), imageOf(machine)]
    machine.encryptionKey = givenKey
    const attempts = [
      () => machine.open(),
      () => machine.open({ readOnly: true }),
      () => machine.verify(),
      () => machine.repair(),
    ]
    for (const attempt of attempts)
      await expect(attempt()).rejects.toMatchObject({ code: 'FIRKIN_WRONG_ENCRYPTION_KEY' })
    expect([machine.fs.names(STORE), imageOf(machine)]).toEqual(before)
    machine.assertTidy()
  })
})

test('a missing key is told by the second headers, with the manifest and every first header damaged', async () => {
  const { machine } = await closedStore(KEY)
  replace(machine, 'manifest')
  for (const name of filesOf(machine, PARTITIONS)) flip(machine, name, 20)
  machine.encryptionKey = undefined
  for (const call of ['open', 'verify', 'repair'])
    await expect(machine[call]()).rejects.toMatchObject({ code: 'FIRKIN_WRONG_ENCRYPTION_KEY' })
})

test.each([
  ['its first header', (bytes) => bytes.fill(0, 0, 4096)],
  ['its check of the key', (bytes) => bytes.fill(~bytes[50], 50, 51)],
  ['its second header', (bytes) => bytes.fill(0, 4096, ENVELOPE_BYTES)],
])('damage to %s costs a partition no record, and is found and mended', async (_, damage) => {
  const { machine, contents, sealed } = await closedStore(KEY)
  replace(machine, sealed, damage(read(machine, sealed)))
  expect(contentsOf(await machine.afterKill(1).open())).toEqual(contents)
  expect((await machine.verify()).problems).toMatchObject([{ file: sealed }])
  expect(await machine.repair()).toMatchObject({ repaired: true, lost: [] })
  expect((await machine.verify()).ok).toBe(true)
  expect(contentsOf(await machine.open())).toEqual(contents)
})

test('a flipped bit costs one record, and what repair sets aside is the file as it was', async () => {
  const { machine, contents, sealed } = await closedStore(KEY)
  const at = decrypt(read(machine, sealed), KEY).indexOf('key3v3')
  flip(machine, sealed, ENVELOPE_BYTES + at + 10)
  const damaged = read(machine, sealed)
  const { lost, setAside } = await machine.repair()
  expect(lost).toMatchObject([{ file: sealed, offset: at - 28, key: 'key3' }])
  expect(setAside.map((name) => read(machine, name))).toEqual([damaged])
  delete contents.key3
  expect(contentsOf(await machine.open())).toEqual(contents)
})

test('an index file that has lost both its headers is rebuilt, and no wrong key is blamed', async () => {
  const { machine, contents } = await closedStore(KEY)
  const [name] = filesOf(machine, INDEX_FILE)
  replace(machine, name, read(machine, name).fill(7, 20, ENVELOPE_BYTES))
  const db = await likeReal(machine).open()
  expect([db.recovery.rebuiltIndex, contentsOf(db)]).toEqual([true, contents])
})

test('nothing that is ever written shows a key, a value or a field name @long', async () => {
  const secrets = ['secret-key', 'secret-value', 'secretField']
  const shownBy = async (machine) => {
    const shown = new Set()
    const { onWrite } = machine.fs
    machine.fs.onWrite = (path, file, ...rest) => {
      onWrite?.(path, file, ...rest)
      for (const secret of secrets) if (file.includes(secret)) shown.add(secret)
    }
    const db = await machine.open({ ...MANUAL, history: true })
    for (let index = 0; index < 200; index++)
      await db.put(`secret-key${index % 50}`, { secretField: 'secret-value' })
    await db.merge()
    await db.backup('/backup')
    await db.close()
    flip(machine, 'manifest', 100)
    for (const name of filesOf(machine, PARTITIONS)) flip(machine, name, read(machine, name).length - 1)
    expect((await machine.repair()).setAside.length).toBeGreaterThan(2)
    return [...shown].sort()
  }
  expect(await shownBy(newMachine())).toEqual(secrets.toSorted())
  expect(await shownBy(newMachine().encrypt(KEY))).toEqual([])
})
