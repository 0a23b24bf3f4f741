import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { open, repair } from '@firkin/core'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { directoryOf, entriesOf, failure, filesIn, fill, openStore, reopen, SMALL } from '../stores.js'

function plant(directory, names) {
  for (const name of names) writeFileSync(join(directory, name), `my own ${name}`, { flag: 'wx' })
  return Object.fromEntries(names.map((name) => [name, `my own ${name}`]))
}

/** Takes a store through rotations, merges, checkpoints and reopens. */
async function exercise(db) {
  for (let round = 0; round < 2; round++) {
    await fill(db, 100)
    await fill(db, 100, 1)
    await db.merge()
    db = await reopen(db)
  }
  expect([...db.entries()]).toEqual(entriesOf(100, 1))
  await db.close()
}

test("files and folders that are not Firkin's outlast the whole life of a store", async () => {
  const directory = scratchDirectory()
  const planted = plant(directory, [
    '.gitignore',
    'LOCK',
    'notes.tmp',
    'values',
    'values.0',
    'values.01',
    'values.1.bak',
    'keys.txt',
    'manifest.json',
    'keys',
    'history',
    'writer.pid',
  ])
  mkdirSync(join(directory, 'folder'))
  const nested = plant(join(directory, 'folder'), ['values.1'])
  await exercise(await openStore({ ...SMALL, history: { versions: 1 } }, directory))
  await repair(directory)
  expect(filesIn(directory)).toMatchObject(planted)
  expect(filesIn(join(directory, 'folder'))).toEqual(nested)
})

test.each(['manifest', 'values.1', 'values.7'])(
  'a directory with a foreign "%s" is refused and left as it is',
  async (name) => {
    const directory = scratchDirectory()
    const planted = plant(directory, [name])
    await expect(open(directory)).rejects.toThrow(failure('NOT_A_STORE', name))
    expect([readdirSync(directory), filesIn(directory)]).toEqual([[name], planted])
  },
)

test('foreign files with the names that a store would use next are stepped around', async () => {
  let db = await openStore(SMALL)
  await db.close()
  const planted = plant(directoryOf(db), ['values.2', 'values.5', 'values.20', 'keys.3', 'hashtable.4'])
  db = await reopen(db)
  await exercise(db)
  expect(filesIn(directoryOf(db))).toMatchObject(planted)
})

test("another store's partition is neither read nor removed", async () => {
  const [db, other] = [await openStore(SMALL), await openStore()]
  await other.put('not ours', 1)
  await Promise.all([db.close(), other.close()])
  const partition = filesIn(directoryOf(other))['values.1']
  writeFileSync(join(directoryOf(db), 'values.2'), partition, 'latin1')
  await exercise(await reopen(db))
  expect(filesIn(directoryOf(db))['values.2']).toBe(partition)
})
