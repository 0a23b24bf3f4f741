// What happens to the path of an open store, on a real file system. The simulation has many more such histories.
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { open, repair, verify } from '@firkin/core'
import { engines, openIn } from '@firkin/core/internal'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  CAN_LIST_DESCRIPTORS,
  collect,
  descriptorsIn,
  entriesOf,
  environmentWith,
  failure,
  filesIn,
  fill,
  keyOf,
  openStore,
  SMALL,
  until,
} from '../stores.js'

const DISPLACED = failure('IO', 'while it was in use')

function places(...names) {
  const root = scratchDirectory()
  return names.map((name) => join(root, name))
}

async function write(directory, round, count = 100) {
  const db = await open(directory, SMALL)
  await fill(db, count, round)
  await db.close()
}

async function entriesIn(directory) {
  return [...(await openStore({ readOnly: true }, directory)).entries()]
}

function point(link, target) {
  symlinkSync(target, `${link}.new`)
  renameSync(`${link}.new`, link)
}

function empty(directory) {
  for (const name of readdirSync(directory)) rmSync(join(directory, name))
}

/** Each puts the store in `source` where `directory` is. */
const RESTORES = {
  'renamed into its place': (source, directory) => {
    rmSync(directory, { recursive: true })
    renameSync(source, directory)
  },
  'copied into the emptied directory': (source, directory) => {
    empty(directory)
    cpSync(source, directory, { recursive: true })
  },
}

describe.skipIf(process.platform === 'win32')('a writer', () => {
  test('keeps to its own directory when its link is pointed at another store', async () => {
    const [blue, green, link] = places('blue', 'green', 'current')
    await write(green, 9)
    const untouched = filesIn(green)
    mkdirSync(blue)
    point(link, blue)
    const db = await openStore(SMALL, link)
    await fill(db, 100)
    point(link, green)
    await fill(db, 100, 1)
    await db.merge()
    await db.close()
    expect(readdirSync(green).sort()).toEqual(Object.keys(untouched).sort())
    expect(filesIn(green)).toEqual(untouched)
    expect(await entriesIn(blue)).toEqual(entriesOf(100, 1))
    expect(readdirSync(blue).filter((name) => name.endsWith('.lock') && name !== 'writer.lock')).toEqual([])
  })

  test.runIf(process.platform === 'linux')(
    'goes on, lock and all, in a directory that has moved',
    async () => {
      const [directory, moved] = places('store', 'moved')
      const db = await openStore(SMALL, directory)
      await fill(db, 100)
      renameSync(directory, moved)
      await write(directory, 9)
      await fill(db, 100, 1)
      await db.merge()
      await expect(open(moved)).rejects.toEqual(failure('LOCKED'))
      await db.close()
      expect(await entriesIn(moved)).toEqual(entriesOf(100, 1))
      expect(await entriesIn(directory)).toEqual(entriesOf(100, 9))
    },
  )

  test.each([
    ['a synced put', (db) => db.put('b', 2, { sync: true })],
    ['a sync', (db) => db.sync()],
    ['a close', (db) => db.close()],
  ])('rejects %s once its directory is removed', async (_, call) => {
    const [directory] = places('store')
    const db = (await open(directory)).on('warning', () => {})
    await db.put('a', 1, { sync: true })
    rmSync(directory, { recursive: true })
    await expect(call(db)).rejects.toEqual(DISPLACED)
    await expect(db.close()).rejects.toEqual(DISPLACED)
    if (CAN_LIST_DESCRIPTORS) expect(descriptorsIn(directory)).toEqual([])
  })

  test.each(Object.keys(RESTORES))('leaves alone a copy of its store that is %s', async (how) => {
    const [directory, copy] = places('store', 'copy')
    await write(directory, 0)
    cpSync(directory, copy, { recursive: true })
    const untouched = filesIn(copy)
    const db = (await open(directory, SMALL)).on('warning', () => {})
    await fill(db, 100, 1)
    RESTORES[how](copy, directory)
    await expect(db.merge()).rejects.toEqual(DISPLACED)
    await expect(db.close()).rejects.toEqual(DISPLACED)
    expect(filesIn(directory)).toEqual(untouched)
  })

  test('leaves alone a copy that arrives while its own manifest is being renamed', async () => {
    const [directory, copy] = places('store', 'copy')
    await write(copy, 0)
    const untouched = filesIn(copy)
    let onRenamed = () => {}
    const environment = environmentWith({}, { rename: async (from, to) => onRenamed(renameSync(from, to)) })
    const db = (await openIn(environment, directory, { merge: { auto: false } })).on('warning', () => {})
    const { folder } = engines.get(db).context
    // As a compaction may, at any moment.
    const isRefused = () => expect(() => folder.open('keys.99', 'create')).toThrow(DISPLACED)
    await db.put('key', 1)
    const renamed = new Promise((resolve, reject) => {
      onRenamed = () => {
        RESTORES['copied into the emptied directory'](copy, directory)
        Promise.resolve().then(isRefused).then(resolve, reject)
        return renamed
      }
    })
    await expect(db.merge()).rejects.toEqual(DISPLACED)
    await renamed
    isRefused()
    await expect(db.close()).rejects.toEqual(DISPLACED)
    expect(filesIn(directory)).toEqual(untouched)
  })

  test('finishes a backup where it began, when the link to the target is pointed at a store', async () => {
    const [first, other, link] = places('first', 'other', 'latest')
    await write(other, 9)
    const untouched = filesIn(other)
    mkdirSync(first)
    point(link, first)
    const db = await openStore(SMALL)
    await fill(db, 100)
    await db.backup(link, { onProgress: () => point(link, other) })
    expect(filesIn(other)).toEqual(untouched)
    expect(await entriesIn(first)).toEqual(entriesOf(100))
  })

  test('repairs the store that it has locked, whatever becomes of the link', async () => {
    const [blue, green, link] = places('blue', 'green', 'current')
    await write(blue, 0)
    await write(green, 9)
    const untouched = filesIn(green)
    rmSync(join(blue, 'manifest'))
    point(link, blue)
    const repairing = repair(link)
    point(link, green)
    expect(await repairing).toMatchObject({ repaired: true, lost: [] })
    expect(filesIn(green)).toEqual(untouched)
    expect((await verify(blue)).ok).toBe(true)
  })
})

describe.skipIf(process.platform === 'win32')('a reader', () => {
  describe.each(Object.keys(RESTORES))('when an older copy is %s', (how) => {
    async function beforeRestore(options) {
      const [directory, copy] = places('store', 'copy')
      await write(directory, 0, 5)
      cpSync(directory, copy, { recursive: true })
      await write(directory, 1, 5)
      const reader = await openStore({ readOnly: true, follow: false, ...options }, directory)
      return { directory, reader, restore: () => RESTORES[how](copy, directory) }
    }

    test('takes it up at the next refresh, and its snapshots keep what they had @long', async () => {
      const { directory, reader, restore } = await beforeRestore()
      const snapshot = reader.snapshot()
      restore()
      await reader.refresh()
      expect([...reader.entries()]).toEqual(entriesOf(5, 0))
      await write(directory, 2, 5)
      await reader.refresh()
      expect([...reader.entries()]).toEqual(entriesOf(5, 2))
      expect([...snapshot.entries()]).toEqual(entriesOf(5, 1))
    })

    test('ends a feed, though the copy has since given out the same versions and more', async () => {
      const { directory, reader, restore } = await beforeRestore()
      const feed = reader.changes({ since: reader.version, live: true })
      restore()
      await write(directory, 2, 20)
      await reader.refresh()
      await expect(feed.next()).rejects.toEqual(failure('VERSION_GONE', 'restored or replaced'))
      expect((await collect(reader.changes())).at(-1).key).toBe(keyOf(19))
    })

    test('notices by itself, if it follows', async () => {
      const { reader, restore } = await beforeRestore({ follow: true })
      const waiting = reader.changes({ since: reader.version, live: true }).next()
      restore()
      await expect(waiting).rejects.toEqual(failure('VERSION_GONE'))
      expect([...reader.entries()]).toEqual(entriesOf(5, 0))
    })
  })

  test('returns nothing of a copy that is written into its files, until it refreshes', async () => {
    const [directory, copy] = places('store', 'copy')
    await write(directory, 0, 5)
    cpSync(directory, copy, { recursive: true })
    const reader = await openStore({ readOnly: true, follow: false, cacheSize: 0 }, directory)
    // The same keys and versions, at the same places.
    await write(directory, 1, 5)
    await write(copy, 2, 5)
    await reader.refresh()
    for (const name of readdirSync(copy)) writeFileSync(join(directory, name), readFileSync(join(copy, name)))
    await expect(collect(reader.changes())).rejects.toEqual(DISPLACED)
    expect(() => reader.get(keyOf(4))).toThrow(DISPLACED)
    await reader.refresh()
    expect([...reader.entries()]).toEqual(entriesOf(5, 2))
  })

  test('follows a link to the next store', async () => {
    const [blue, green, link] = places('blue', 'green', 'current')
    await write(blue, 0)
    await write(green, 1, 50)
    point(link, blue)
    const reader = await openStore({ readOnly: true, follow: true }, link)
    point(link, green)
    await until(() => reader.size === 50)
    expect([...reader.entries()]).toEqual(entriesOf(50, 1))
    if (CAN_LIST_DESCRIPTORS) await until(() => descriptorsIn(blue).length === 0)
  })

  test('keeps its feed when the store is moved away and a later copy of it takes the path', async () => {
    const [directory, copy] = places('store', 'copy')
    await write(directory, 0, 5)
    const reader = await openStore({ readOnly: true, follow: false }, directory)
    const feed = reader.changes({ since: reader.version, live: true })
    renameSync(directory, copy)
    await expect(reader.refresh()).rejects.toEqual(failure('NOT_A_STORE'))
    expect([...reader.entries()]).toEqual(entriesOf(5, 0))
    await write(copy, 1, 5)
    cpSync(copy, directory, { recursive: true })
    await reader.refresh()
    expect((await feed.next()).value.value).toBe(entriesOf(1, 1)[0][1])
  })
})
