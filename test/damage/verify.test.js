import { describe, expect, test } from 'vitest'
import { engines } from '../simulation/engine.js'
import { filesOf, flip, MANUAL, newMachine, read, text } from '../simulation/fixtures.js'
import { effort } from '../support/effort.js'

/** A prime, so that the short run meets every bit of a byte and every byte of a word. */
const STRIDE = effort(61, 1)
const KEY = Buffer.alloc(32, 7)

/** Closed, with merged and log partitions, documents, and a tombstone. */
async function smallStore(options) {
  const machine = options.encryptionKey ? newMachine().encrypt(options.encryptionKey) : newMachine()
  const db = await machine.open({ ...MANUAL, ...options })
  for (let index = 0; index < 8; index++) await db.put(`key${index % 6}`, { name: text(index, 200) })
  await db.merge()
  await db.put('key0', 'newest')
  await db.delete('key1')
  db.get('key2')
  await db.close()
  return machine
}

describe.each([
  ['a plain store with history', { history: { versions: 1 } }, 'hashtable'],
  ['a compressed cache', { compression: true, maxBytes: 2 ** 20 }, 'recency'],
  ['an encrypted, compressed store', { compression: true, encryptionKey: KEY }, 'keys'],
])('%s', (_, options, kind) => {
  test(
    'verify names the file, whichever of its bytes has a flipped bit @long',
    { timeout: 600_000 },
    async () => {
      const machine = await smallStore(options)
      expect(filesOf(machine).map((name) => name.split('.')[0])).toContain(kind)
      const missed = []
      for (const name of filesOf(machine)) {
        const { length } = read(machine, name)
        for (let offset = 0; offset < length; offset += STRIDE) {
          flip(machine, name, offset, 1 << (offset % 8))
          const { problems } = await machine.verify()
          if (!problems.some(({ file }) => file === name)) missed.push(`${name} at ${offset}`)
          flip(machine, name, offset, 1 << (offset % 8))
        }
      }
      expect(missed).toEqual([])
      expect((await machine.verify()).problems).toEqual([])
    },
  )
})

test('verify notices every flipped bit of a compressed partition, even one that inflates to the same bytes', async () => {
  const machine = await smallStore({ compression: true })
  const name = filesOf(machine, /^values/).find((name) => read(machine, name).readUInt16LE(10) === 0x100)
  const missed = []
  for (let bit = 0; bit < 8 * read(machine, name).length; bit += STRIDE) {
    flip(machine, name, bit >> 3, 1 << (bit % 8))
    if ((await machine.verify()).ok) missed.push(bit)
    flip(machine, name, bit >> 3, 1 << (bit % 8))
  }
  expect(missed).toEqual([])
})

test("repair mends an encrypted index file's damaged header", async () => {
  const machine = await smallStore({ encryptionKey: KEY })
  flip(machine, filesOf(machine, /^keys/)[0], 20)
  expect(await machine.repair()).toMatchObject({ repaired: true, lost: [] })
  expect((await machine.verify()).problems).toEqual([])
})

test.each([
  ['lacks an entry', (users) => users.put('new', { age: 9 })],
  ['lists a key that is gone', (users) => users.delete('ann')],
  ['lists a key under its old value', (users) => users.put('ann', { age: 31 })],
])('verify names a secondary index that %s, until that is created again', async (_, write) => {
  const machine = newMachine()
  let db = await machine.open(MANUAL)
  await db.sub('users').put('ann', { age: 30 })
  await db.sub('users').createIndex('age', ['age'])
  await db.createIndex('sound', ['age'])
  await db.put('bob', { age: 40 })
  expect((await machine.verify()).problems).toEqual([])

  engines.get(db).contents.catalogs.current.covering = () => []
  await write(db.sub('users'))
  await db.close()
  expect(await machine.verify()).toMatchObject({
    ok: false,
    problems: [{ message: expect.stringContaining('index "age" of !users! does not match the values') }],
  })

  db = await machine.open(MANUAL)
  await db.sub('users').deleteIndex('age')
  await db.sub('users').createIndex('age', ['age'])
  expect((await machine.verify()).problems).toEqual([])
})
