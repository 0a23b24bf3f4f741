/** Runs the shell recipes of docs/operations.md as they are written, beside a service that has the store open. */
import { execFile } from 'node:child_process'
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { describe, expect, onTestFinished, test } from 'vitest'
import { open } from '../../dist/index.mjs'
import { describeWithRclone, startS3 } from '../support/s3.js'
import { scratchDirectory } from '../support/scratch.js'

const PAGE = readFileSync(new URL('../../docs/operations.md', import.meta.url), 'utf8')
const COMMAND = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url))
const HISTORY = { history: { age: 3_600_000 } }

function scriptsUnder(heading) {
  const section = PAGE.split(/^#+ /m).find((text) => text.startsWith(heading))
  return [...section.matchAll(/```sh\n([^]*?)```/g)].map(([, script]) => script)
}

/** A directory with a store in `./data`, and a shell there that has `firkin` on its path. */
async function startService(options, env = process.env) {
  const [cwd, bin] = [scratchDirectory(), scratchDirectory()]
  symlinkSync(COMMAND, join(bin, 'firkin'))
  const openIn = async (name, settings) => {
    const db = await open(join(cwd, name), settings)
    onTestFinished(() => db.close())
    return db
  }
  return {
    db: await openIn('data', { shared: true, ...options }),
    data: join(cwd, 'data'),
    openIn,
    shell: (script) =>
      promisify(execFile)('bash', ['-e', '-c', script], {
        cwd,
        env: { ...env, PATH: [bin, env.PATH].join(delimiter) },
      }),
  }
}

function putAll(db, count, valueOf) {
  return Promise.all(Array.from({ length: count }, (_, id) => db.put(`key-${id}`, valueOf(id))))
}

function filesWith(text, directory) {
  return readdirSync(directory, { withFileTypes: true })
    .filter((entry) => entry.isFile() && readFileSync(join(directory, entry.name)).includes(text))
    .map(({ name }) => name)
}

describe.skipIf(process.platform === 'win32')('the recipe', () => {
  test('to undo a deploy brings back what was overwritten and deleted, and drops what was added', async () => {
    const [copy, swap] = scriptsUnder('Undo a bad deploy')
    const { db, shell, openIn } = await startService(HISTORY)
    await putAll(db, 100, (id) => ({ id }))
    const before = [...db.entries()]
    await sleep(5)
    const noon = new Date().toISOString()
    await sleep(5)
    await putAll(db, 150, () => 'wrong')
    await db.clear({ prefix: 'key-2' })
    await db.merge()

    await shell(copy.replace('2030-01-31T12:00Z', noon))
    await db.close()
    await shell(swap)

    expect([...(await openIn('data', HISTORY)).entries()]).toEqual(before)
  })

  describeWithRclone('for a nightly copy', () => {
    const [upload, download] = scriptsUnder('Copy the store off the machine')
    const listUploads = async (shell) => (await shell('rclone lsf s3:backups')).stdout.trim()

    test('uploads an archive that restores to the same store @long', async () => {
      const { db, shell, openIn } = await startService({}, (await startS3()).env)
      await putAll(db, 100, (id) => ({ id }))

      await shell(upload)
      const name = await listUploads(shell)
      expect(name).toMatch(/^data-\d{4}-\d\d-\d\d\.tar\.gz$/)
      await shell(download.replace('data-2030-01-31.tar.gz', name))

      expect([...(await openIn('restored')).entries()]).toEqual([...db.entries()])
    })

    test('fails, and gives no upload its final name, when the backup dies @long', async () => {
      const { db, data, shell } = await startService({}, (await startS3()).env)
      await db.put('key', 'about to be damaged')
      await db.close()
      const path = join(data, filesWith('about to be damaged', data)[0])
      const bytes = readFileSync(path)
      bytes[bytes.indexOf('about to be damaged')] ^= 1
      writeFileSync(path, bytes)

      await expect(shell(upload)).rejects.toMatchObject({ stderr: expect.stringContaining('damaged') })
      expect(await listUploads(shell)).not.toMatch(/\.tar\.gz$/)
    })
  })

  test.each([
    ['without a history', {}],
    ['with a history that is turned off first', HISTORY],
  ])('to erase a value leaves it in no file, the indexes included, %s @long', async (_, options) => {
    const [erase] = scriptsUnder('Erase a value')
    const { db, data, shell, openIn } = await startService(options)
    const users = db.sub('users')
    await users.createIndex('byEmail', ['email'])
    await putAll(users, 100, (id) => ({ email: `${id}@example.com` }))
    await users.put('ada', { email: 'secret-1@example.com' })
    await db.merge()
    await users.put('ada', { email: 'secret-2@example.com' })
    expect(filesWith('secret-', data)).not.toEqual([])

    if (options.history) await openIn('data', { shared: true, history: false })
    await shell(erase)

    expect(filesWith('secret-', data)).toEqual([])
    expect(users.count()).toBe(100)
  })

  test('for cron merges the partitions that are mostly dead, and leaves one that is mostly live @long', async () => {
    const [merge] = scriptsUnder('Merge from cron')
    const { db, shell } = await startService({ partitionSize: 16_384, merge: { auto: false } })
    await putAll(db.sub('lasting'), 200, () => 'x'.repeat(100))
    await db.sub('lasting').delete('key-0')
    for (let round = 0; round < 5; round++) await putAll(db, 100, () => 'x'.repeat(100))
    const isDead = ({ sealed, liveBytes }) => sealed && liveBytes === 0
    const { partitions } = db.stats()
    expect(partitions.filter(isDead)).not.toEqual([])

    await shell(merge)

    expect(db.stats().partitions.filter(isDead)).toEqual([])
    expect(db.stats().partitions[0]).toEqual(partitions[0])
  })
})
