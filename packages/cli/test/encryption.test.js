import { randomBytes } from 'node:crypto'
import { existsSync, writeFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { newPath, run, storeWith } from './firkin.js'

const encryptionKey = randomBytes(32)
const digits = encryptionKey.toString('hex')
const env = { FIRKIN_ENCRYPTION_KEY: digits }

function fileWith(contents) {
  const path = newPath()
  writeFileSync(path, contents)
  return path
}

describe('an encrypted store', () => {
  test('is created, read and maintained with the key from the environment or a file', async () => {
    const directory = newPath()
    expect((await run(['put', directory, 'greeting', 'hello'], { env })).status).toBe(0)
    expect((await run(['dump', directory, 'values.2'], { env })).out).toContain('greeting')
    for (const command of ['merge', 'verify', 'repair'])
      expect(await run([command, directory], { env })).toMatchObject({ status: 0, err: '' })
    const fromPowerShell = fileWith(Buffer.from(`\ufeff${digits.toUpperCase()}\r\n`, 'utf16le'))
    expect((await run(['get', directory, 'greeting', '--encryption-key-file', fromPowerShell])).out).toBe(
      'hello\n',
    )
    expect(await run(['get', directory, 'greeting'])).toMatchObject({
      status: 2,
      err: expect.stringContaining('--encryption-key-file or FIRKIN_ENCRYPTION_KEY'),
    })
  })

  test.each([
    ['an empty variable', () => [], { FIRKIN_ENCRYPTION_KEY: '' }],
    ['a file with a digit too many', () => ['--encryption-key-file', fileWith(`${digits}0`)]],
    ['the key in place of its file', () => ['--encryption-key-file', digits]],
    ['the key as an option', () => [`--encryption-key=${digits}`]],
  ])('is not created with %s, and the refusal does not show the key', async (_, flags, env) => {
    const directory = newPath()
    const { status, err } = await run(['put', directory, 'k', 'v', ...flags()], { env })
    expect([status, err.includes(digits.slice(0, 16)), existsSync(directory)]).toEqual([2, false, false])
  })

  test('is backed up under another key, or none', async () => {
    const directory = await storeWith((db) => db.put('k', 'v'), { encryptionKey })
    const [rekeyed, plain, keyFile] = [newPath(), newPath(), fileWith(`${randomBytes(32).toString('hex')}\n`)]
    await run(['backup', directory, rekeyed, '--target-key-file', keyFile], { env })
    await run(['backup', directory, plain, '--unencrypted'], { env })
    expect((await run(['get', rekeyed, 'k', '--encryption-key-file', keyFile])).out).toBe('v\n')
    expect((await run(['get', plain, 'k'])).out).toBe('v\n')
  })
})

test('backup --incremental makes a backup and then brings it up to date, under a key of its own', async () => {
  const directory = await storeWith((db) => db.put('k', 'old'))
  const target = newPath()
  const backUp = () =>
    run(['backup', directory, target, '--incremental', '--target-key-file', fileWith(digits)])
  expect((await backUp()).status).toBe(0)
  await run(['put', directory, 'k', 'new'])
  expect((await backUp()).out).toBe(`Backed up version 2 to ${target}.\n`)
  expect((await run(['get', target, 'k'], { env })).out).toBe('new\n')
})
