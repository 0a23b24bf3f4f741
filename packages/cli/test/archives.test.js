import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { existsSync, writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { expect, test, vi } from 'vitest'
import { CLI, firkin, newPath, readStore, run, start, storeWith } from './firkin.js'

const fill = (store) => store.sub('users').put('ada', { born: 1815 })
const ENTRIES = [['!users!ada', { born: 1815 }]]
const entriesOf = (directory) => readStore(directory, (store) => [...store.entries()])
const largeStore = () => storeWith((store) => store.put('large', randomBytes(4_000_000)))

test('an archive on standard output is restored from standard input', async () => {
  const [directory, copy] = [await storeWith(fill), newPath()]
  const backup = firkin(['backup', directory, '-', '--json'])
  expect(backup).toMatchObject({ status: 0, err: '{"version":1}\n' })
  expect(firkin(['restore', '-', copy], { input: backup.bytes })).toMatchObject({
    status: 0,
    out: `Restored version 1 to ${copy}.\n`,
  })
  expect(await entriesOf(copy)).toEqual(ENTRIES)
})

test("restore also takes a gzipped archive's path, or a backup's directory, and replaces no store", async () => {
  const [directory, file, folder] = [await storeWith(fill), newPath(), newPath()]
  writeFileSync(file, gzipSync((await run(['backup', directory, '-'])).bytes))
  await run(['backup', directory, folder])
  for (const source of [file, folder]) {
    const copy = newPath()
    expect((await run(['restore', source, copy, '--json'])).out).toBe('{"version":1}\n')
    expect(await entriesOf(copy)).toEqual(ENTRIES)
  }
  const other = await storeWith((store) => store.put('kept', 1))
  expect((await run(['restore', file, other])).status).toBe(2)
  expect(await entriesOf(other)).toEqual([['kept', 1]])
})

test.skipIf(process.platform === 'win32')('restore reads a pipe that is given by its path', async () => {
  const [file, copy] = [newPath(), newPath()]
  writeFileSync(file, (await run(['backup', await storeWith(fill), '-'])).bytes)
  execFileSync('sh', [
    '-c',
    'cat "$2" | "$0" "$1" restore /dev/stdin "$3"',
    process.execPath,
    CLI,
    file,
    copy,
  ])
  expect(await entriesOf(copy)).toEqual(ENTRIES)
})

test('an archive that is empty or cut short fails, leaves no store to open, and can be tried again', async () => {
  const [{ bytes }, copy] = [await run(['backup', await storeWith(fill), '-']), newPath()]
  for (const input of ['', bytes.subarray(0, 700)]) {
    expect((await run(['restore', '-', copy], { input })).status).toBe(2)
    expect((await run(['count', copy])).status).toBe(2)
  }
  expect((await run(['restore', '-', copy], { input: bytes })).status).toBe(0)
})

test("an encrypted store's archive needs its key", async () => {
  const encryptionKey = Buffer.alloc(32, 7)
  const env = { FIRKIN_ENCRYPTION_KEY: encryptionKey.toString('hex') }
  const { bytes: input } = await run(['backup', await storeWith(fill, { encryptionKey }), '-'], { env })
  expect(input.includes('ada')).toBe(false)
  const copy = newPath()
  expect(await run(['restore', '-', copy], { input })).toMatchObject({
    status: 2,
    err: expect.stringContaining('--encryption-key-file'),
  })
  await run(['restore', '-', copy], { input, env })
  expect((await run(['get', copy, 'ada', '--sub', 'users'], { env })).out).toBe('{"born":1815}\n')
})

test('a pipe that breaks under an archive is a failure', async () => {
  const { child, ended } = start(['backup', await largeStore(), '-'])
  child.stdout.once('data', () => child.stdout.destroy())
  expect(await ended).toEqual({
    status: 2,
    err: 'firkin: The pipe was closed before the archive was whole.\n',
  })
})

test.skipIf(process.platform === 'win32')(
  'a signal stops a backup and a restore whose pipes stand still @long',
  async () => {
    const backup = start(['backup', await largeStore(), '-'])
    const copy = newPath()
    const restore = start(['restore', '-', copy])
    backup.child.stdout.once('data', (chunk) => {
      backup.child.stdout.pause()
      restore.child.stdin.write(chunk)
    })
    await vi.waitUntil(() => existsSync(copy) && backup.child.stdout.isPaused(), { timeout: 60_000 })
    backup.child.once('exit', () => backup.child.stdout.resume())
    for (const { child, ended } of [restore, backup]) {
      child.kill('SIGTERM')
      expect(await ended).toEqual({ status: 2, err: expect.stringContaining('Stopped by SIGTERM') })
    }
  },
)

test('what is probably a slip is refused before anything is written', async () => {
  const [directory, path] = [await storeWith(fill), newPath()]
  const slips = [
    [['backup', directory, '-'], 'not for a terminal', { isTTY: true }],
    [['backup', directory, '-', '--incremental'], 'needs a directory'],
    [['backup', directory, `${path}.tar.gz`], 'would be a directory'],
    [['restore', 's3://bucket/monday.tar', path], 'on this machine'],
    [['restore', directory, `${path}/unmounted`], 'needs a parent'],
    [['restore', `${path}.missing`, path], `${path}.missing`],
  ]
  for (const [args, text, options] of slips)
    expect(await run(args, options)).toMatchObject({ status: 2, out: '', err: expect.stringContaining(text) })
  expect([path, `${path}.tar.gz`].filter(existsSync)).toEqual([])
})
