import { chmodSync, chownSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { open, repair } from '@firkin/core'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { fillHalfDead, SMALL } from '../stores.js'

const NOBODY = 65534

/** Makes every kind of file: log partitions, a merge's on its thread, an index, a backup and a repair's copies. */
async function useFully(directory, backup) {
  const db = await open(directory, SMALL)
  await fillHalfDead(db, 100)
  await db.merge()
  await db.backup(backup)
  await db.close()
  writeFileSync(join(directory, 'manifest'), 'firkin manifest, but damaged')
  expect((await repair(directory)).setAside).toHaveLength(1)
}

/** The different answers of `describe` for a directory and all that is in it. */
function kindsIn(directory, describe) {
  const paths = ['', ...readdirSync(directory, { recursive: true })].map((name) => join(directory, name))
  return [...new Set(paths.map((path) => describe(statSync(path))))].sort()
}

const modeOf = (stats) => (stats.mode & 0o777).toString(8)

describe.skipIf(process.platform === 'win32')('new files, and backups,', () => {
  test('are as private as the store', async () => {
    const root = scratchDirectory()
    const [directory, backup] = [join(root, 'store'), join(root, 'backup')]
    chmodSync(root, 0o755)
    mkdirSync(directory, 0o700)
    await useFully(directory, backup)
    expect(kindsIn(directory, modeOf)).toEqual(['600', '700'])
    expect(kindsIn(backup, modeOf)).toEqual(['600', '700'])
  })

  test.runIf(process.getuid?.() === 0)("are the store's owner's, when root makes them", async () => {
    const root = scratchDirectory()
    const [directory, backup] = [join(root, 'store'), join(root, 'backup')]
    mkdirSync(directory)
    chownSync(directory, NOBODY, NOBODY)
    await useFully(directory, backup)
    for (const path of [directory, backup])
      expect(kindsIn(path, ({ uid, gid }) => `${uid}:${gid}`)).toEqual([`${NOBODY}:${NOBODY}`])
  })
})
