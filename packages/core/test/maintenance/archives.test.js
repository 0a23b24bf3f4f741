import { execFileSync } from 'node:child_process'
import {
  createReadStream,
  createWriteStream,
  existsSync,
  mkdirSync,
  readdirSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { PassThrough, Readable, Writable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { open, restore, verify } from '@firkin/core'
import { packTar } from 'modern-tar'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  CAN_LIST_DESCRIPTORS,
  descriptorsIn,
  directoryOf,
  entriesOf,
  failure,
  filesIn,
  fill,
  KiB,
  MiB,
  openReader,
  openStore,
  SMALL,
  until,
} from '../stores.js'

const [KEY, OTHER_KEY] = [Buffer.alloc(32, 1), Buffer.alloc(32, 2)]
const newPath = () => join(scratchDirectory(), 'new')

async function archiveOf(db, options) {
  const stream = new PassThrough()
  const [bytes] = await Promise.all([buffer(stream), db.backup(stream, options)])
  return bytes
}

async function restored(source, options) {
  const directory = newPath()
  await restore(Buffer.isBuffer(source) ? Readable.from([source]) : source, directory, options)
  expect((await verify(directory, options)).problems).toEqual([])
  return openStore(options, directory)
}

async function filledStore(options) {
  const db = await openStore({ ...SMALL, history: true, ...options })
  await fill(db, 200)
  await fill(db, 200, 1)
  return db
}

describe.each([
  ['plain', {}],
  ['encrypted', { encryptionKey: KEY }],
  ['compressed', { compression: true, partitionSize: 16 * KiB }],
  ['encrypted and compressed', { encryptionKey: KEY, compression: true, partitionSize: 16 * KiB }],
])('of a store that is %s', (_, options) => {
  const { encryptionKey, compression } = options

  test('an archive of the present or the past, by the writer or a reader, is restored as it was @long', async () => {
    const db = await filledStore(options)
    await db.merge()
    for (const source of [db, await openReader(db, { encryptionKey })]) {
      for (const [when, round] of [
        [{}, 1],
        [{ atVersion: 200 }, 0],
      ]) {
        const archive = await archiveOf(source, when)
        expect(archive.includes('key:000001')).toBe(!encryptionKey && !compression)
        const copy = await restored(archive, { encryptionKey })
        expect([...copy.entries()]).toEqual(entriesOf(200, round))
        expect(copy.version).toBe(200 * (round + 1))
      }
    }
  })

  test('an archive may be under another key, or under none @long', async () => {
    const db = await filledStore(options)
    await db.merge()
    for (const key of [OTHER_KEY, null]) {
      for (const [when, round] of [
        [{}, 1],
        [{ atVersion: 200 }, 0],
      ]) {
        const copy = await restored(await archiveOf(db, { ...when, encryptionKey: key }), {
          encryptionKey: key,
        })
        expect([...copy.entries()]).toEqual(entriesOf(200, round))
      }
    }
  })
})

test('plain tar unpacks an archive into a store, and what it packs of a closed store is restored @long', async () => {
  const db = await filledStore()
  const [scratch, unpacked] = [scratchDirectory(), scratchDirectory()]
  await db.backup(createWriteStream(join(scratch, 'ours.tar')))
  execFileSync('tar', ['-xf', join(scratch, 'ours.tar'), '-C', unpacked])
  expect([...(await openStore({}, unpacked)).entries()]).toEqual(entriesOf(200, 1))

  await db.close()
  execFileSync('tar', ['-czf', join(scratch, 'theirs.tgz'), '-P', directoryOf(db)])
  const copy = await restored(join(scratch, 'theirs.tgz'))
  expect([...copy.entries()]).toEqual(entriesOf(200, 1))
  await copy.put('a', 1)
  expect(copy.version).toBeGreaterThan(2 ** 32)
})

test("a backup's directory and a gzipped stream are restored, with progress up to the total @long", async () => {
  const db = await filledStore()
  const directory = newPath()
  await db.backup(directory)
  const oneByOne = [...gzipSync(await archiveOf(db))].map((byte) => Uint8Array.of(byte))
  for (const source of [directory, Readable.from(oneByOne)]) {
    const [target, reports] = [newPath(), []]
    expect(await restore(source, target, { onProgress: (report) => reports.push(report) })).toEqual({
      version: 400,
    })
    expect(reports.at(-1).processedBytes).toBeGreaterThan(0)
    expect(reports.at(-1).processedBytes).toBe(reports.at(-1).totalBytes)
    expect([...(await openStore({}, target)).entries()]).toEqual(entriesOf(200, 1))
  }
})

test('a store in memory is archived too', async () => {
  const db = await open(':memory:', { history: true })
  await fill(db, 10)
  await db.clear()
  const copy = await restored(await archiveOf(db, { atVersion: 10 }))
  await db.close()
  expect([...copy.entries()]).toEqual(entriesOf(10))
})

test('after a wrong key or a cut, the directory does not open, and takes another restore @long', async () => {
  const archive = await archiveOf(await filledStore({ encryptionKey: KEY }))
  const directory = newPath()
  for (const [bytes, encryptionKey, code] of [
    [archive, undefined, 'WRONG_ENCRYPTION_KEY'],
    [archive, OTHER_KEY, 'WRONG_ENCRYPTION_KEY'],
    [archive.subarray(0, 30_000), KEY, 'CORRUPT'],
    [Buffer.alloc(0), KEY, 'CORRUPT'],
    [Buffer.from('<Error>NoSuchKey</Error>'.repeat(100)), KEY, 'CORRUPT'],
  ]) {
    await expect(restore(Readable.from([bytes]), directory, { encryptionKey })).rejects.toThrow(failure(code))
    await expect(open(directory, { encryptionKey: KEY })).rejects.toThrow(failure('NOT_A_STORE', 'restore'))
  }
  await restore(Readable.from([archive]), directory, { encryptionKey: KEY })
  expect((await openStore({ encryptionKey: KEY }, directory)).size).toBe(200)
})

test('a restore changes nothing in a directory that is in use, and makes none for a source that is missing', async () => {
  const db = await filledStore()
  const source = Readable.from([await archiveOf(db)])
  await db.close()
  const before = filesIn(directoryOf(db))
  await expect(restore(source, directoryOf(db))).rejects.toThrow(failure('INVALID_ARGUMENT', 'not empty'))
  expect([filesIn(directoryOf(db)), source.destroyed]).toEqual([before, true])

  const directory = newPath()
  await expect(restore(newPath(), directory)).rejects.toThrow(failure('IO', 'ENOENT'))
  expect(existsSync(directory)).toBe(false)
  await expect(restore(createReadStream(newPath()), directory)).rejects.toThrow(failure('IO', 'ENOENT'))
  await expect(restore(Readable.from(['text']), directory)).rejects.toThrow(
    failure('INVALID_ARGUMENT', 'bytes'),
  )
})

test("a restore takes only a store's own files, and no name or link leads outside the directory", async () => {
  const backup = newPath()
  await (await filledStore()).backup(backup)
  const file = (name, text) => ({ header: { name, size: text.length }, body: Buffer.from(text, 'latin1') })
  const own = Object.entries(filesIn(backup)).map(([name, text]) => file(`../${name}`, text))
  const scratch = scratchDirectory()
  const others = [
    file('../notes.txt', 'x'),
    file(join(scratch, 'absolute.txt'), 'x'),
    { header: { name: '../values.999', size: 0, type: 'symlink', linkname: join(scratch, 'linked') } },
  ]
  await restore(Readable.from([await packTar([...others, ...own])]), join(scratch, 'store'))
  expect(readdirSync(scratch)).toEqual(['store'])
  expect(readdirSync(join(scratch, 'store')).sort()).toEqual(readdirSync(backup).sort())

  const twoStores = Readable.from([await packTar([...own, file('other/values.999', 'x')])])
  await expect(restore(twoStores, newPath())).rejects.toThrow(failure('CORRUPT', 'more than one store'))
})

test('a restore that waits for its stream can be aborted', async () => {
  const [source, controller] = [new PassThrough(), new AbortController()]
  const directory = newPath()
  source.write((await archiveOf(await filledStore())).subarray(0, 2000))
  const restoring = restore(source, directory, { signal: controller.signal })
  await until(() => existsSync(join(directory, 'values.1')))
  controller.abort(new Error('enough'))
  await expect(restoring).rejects.toThrow('enough')
  expect(source.destroyed).toBe(true)
})

test('an empty source and a wrong key are named as such', async () => {
  const [archive, empty] = [await archiveOf(await filledStore({ encryptionKey: KEY })), newPath()]
  writeFileSync(empty, '')
  for (const [source, encryptionKey, expected] of [
    [Readable.from([]), KEY, failure('CORRUPT', 'the archive is empty')],
    [empty, KEY, failure('CORRUPT', `${empty} is empty`)],
    [
      Readable.from([archive]),
      OTHER_KEY,
      failure('WRONG_ENCRYPTION_KEY', 'the archive is encrypted with another'),
    ],
  ])
    await expect(restore(source, newPath(), { encryptionKey })).rejects.toThrow(expected)
})

test.runIf(CAN_LIST_DESCRIPTORS)('a file that is no archive is closed again', async () => {
  const file = newPath()
  writeFileSync(file, Buffer.alloc(4 * MiB, 'x'))
  await expect(restore(file, newPath())).rejects.toThrow(failure('CORRUPT'))
  await expect.poll(() => descriptorsIn(dirname(file))).toHaveLength(0)
})

test('a new volume, which has only lost+found, takes a backup and a restore @long', async () => {
  const [backups, data] = [newPath(), newPath()]
  for (const volume of [backups, data]) mkdirSync(join(volume, 'lost+found'), { recursive: true })
  const db = await filledStore()
  await db.backup(backups)
  await db.put('later', 1)
  await db.backup(backups, { incremental: true })
  await restore(backups, data)
  expect((await openStore({}, data)).size).toBe(201)
  for (const volume of [backups, data]) expect(readdirSync(volume)).toContain('lost+found')
})

describe('a stream', () => {
  test('that has been ended is refused', async () => {
    const db = await openStore()
    await expect(db.backup(new PassThrough().end())).rejects.toThrow(failure('INVALID_ARGUMENT', 'ended'))
  })

  test('is destroyed by a refusal', async () => {
    const db = await openStore()
    for (const [options, code] of [
      [{ incremental: true }, 'INVALID_ARGUMENT'],
      [{ atVersion: 0 }, 'VERSION_GONE'],
    ]) {
      const stream = new PassThrough()
      await expect(db.backup(stream, options)).rejects.toThrow(failure(code))
      expect(stream.errored).toEqual(failure(code))
    }
  })

  test('that fails, even at its last write or as it opens, fails the backup', async () => {
    const db = await filledStore()
    const streams = [
      new Writable({ write: (_, __, done) => done(new Error('broken pipe')) }),
      new Writable({ write: (_, __, done) => done(), final: (done) => done(new Error('broken pipe')) }),
    ]
    for (const stream of streams)
      await expect(db.backup(stream)).rejects.toThrow(failure('IO', 'broken pipe'))
    await expect(db.backup(createWriteStream(join(newPath(), 'x')))).rejects.toThrow(failure('IO', 'ENOENT'))
  })

  test.each([
    ['present', () => ({})],
    ['past', (db) => ({ atVersion: db.version })],
  ])(
    'that stalls holds up a backup of the %s, which reads little ahead, and ends at close @long',
    async (_, when) => {
      const db = await openStore({ history: true, sync: false })
      for (let index = 0; index < 48; index++) await db.put(`${index}`, Buffer.alloc(MiB, index))
      let [isWaiting, readBytes] = [false, 0]
      const stream = new Writable({ write: () => (isWaiting = true) })
      const onProgress = ({ processedBytes }) => (readBytes = processedBytes)
      const result = db.backup(stream, { ...when(db), onProgress }).catch((error) => error)
      await until(() => isWaiting)
      // A whole backup beside it shows that it has had the time to read everything.
      await db.backup(new Writable({ write: (_, __, done) => done() }))
      expect(readBytes).toBeLessThan(24 * MiB)
      await db.close()
      expect([await result, stream.destroyed]).toEqual([failure('CLOSED'), true])
    },
  )
})
