import { spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { join } from 'node:path'
import { open, restore } from '@firkin/core'
import { expect, onTestFinished, test } from 'vitest'
import { failure, KiB, MiB, openStore } from '../../packages/core/test/stores.js'
import { describeWithRclone, startS3 } from '../support/s3.js'
import { scratchDirectory } from '../support/scratch.js'

const ACCOUNTS = 96

function rclone({ env }, ...args) {
  const child = spawn('rclone', args, { env, stdio: ['pipe', 'pipe', 'inherit'] })
  onTestFinished(() => void child.kill('SIGKILL'))
  return Object.assign(child, { status: once(child, 'close').then(([code]) => code) })
}

/** 6 MiB, which is more than one part of an upload. */
async function filledStore(options) {
  const db = await openStore({ partitionSize: MiB, sync: false, ...options })
  for (let index = 0; index < ACCOUNTS; index++) await db.put(`account:${index}`, randomBytes(64 * KiB))
  return db
}

describeWithRclone('a backup to S3', () => {
  test.each([
    ['plain', {}],
    ['encrypted and compressed', { encryptionKey: Buffer.alloc(32, 7), compression: true }],
  ])(
    'of a store that is %s, and is being written and merged, comes back as of its call @long',
    async (_, options) => {
      const { encryptionKey } = options
      const [s3, db] = await Promise.all([startS3(), filledStore(options)])
      let isUploading = true
      const writing = (async () => {
        for (let round = 0; isUploading; round++) {
          await db.put(`account:${round % ACCOUNTS}`, `${round}`.repeat(100), { sync: true })
          if (round % 20 === 10) await db.merge()
        }
      })()
      const upload = rclone(s3, 'rcat', 's3:backups/night.tar')
      const [backingUp, expected, { version }] = [db.backup(upload.stdin), db.snapshot(), db]
      expect([await backingUp, await upload.status]).toEqual([{ version }, 0])
      isUploading = false
      await writing
      expect(db.version).toBeGreaterThan(version)

      const [download, directory] = [
        rclone(s3, 'cat', 's3:backups/night.tar'),
        join(scratchDirectory(), 'restored'),
      ]
      expect([await restore(download.stdout, directory, { encryptionKey }), await download.status]).toEqual([
        { version },
        0,
      ])
      const copy = await openStore({ encryptionKey }, directory)
      const textOf = (store) =>
        Array.from(store.entries(), ([key, value]) => `${key} ${value.toString('hex')}`)
      expect(textOf(copy)).toEqual(textOf(expected))
      expect(copy.size).toBe(ACCOUNTS)
    },
  )

  test('that fails midway is taken by the uploader for a whole file, and is refused by restore @long', async () => {
    const [s3, db] = await Promise.all([startS3(), filledStore()])
    const upload = rclone(s3, 'rcat', 's3:backups/cut.tar')
    const stop = new AbortController()
    upload.stdin.once('drain', () => stop.abort(new Error('stopped')))
    await expect(db.backup(upload.stdin, { signal: stop.signal })).rejects.toThrow('stopped')
    expect(await upload.status).toBe(0)

    const directory = scratchDirectory()
    await expect(restore(rclone(s3, 'cat', 's3:backups/cut.tar').stdout, directory)).rejects.toThrow(
      failure('CORRUPT'),
    )
    await expect(open(directory)).rejects.toThrow(failure('NOT_A_STORE'))
  })
})
