import { appendFileSync, chmodSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { INDEX_FILE } from '../support/index-files.js'
import { directoryOf, entriesOf, filesIn, fill, openStore, SMALL } from '../../packages/core/test/stores.js'
import { run } from './start.js'

/** Leaves work that a writer's open would do. */
function tearAndLoseIndex(directory, activeId) {
  appendFileSync(join(directory, `values.${activeId}`), 'half a record')
  for (const name of readdirSync(directory)) if (INDEX_FILE.test(name)) rmSync(join(directory, name))
}

test.each([
  ['a closed store', () => {}],
  ['a store with a torn tail and no index', tearAndLoseIndex],
])('a reader of %s, in a directory that it cannot write to, never tries', async (_, spoil) => {
  const db = await openStore(SMALL)
  const directory = directoryOf(db)
  await fill(db, 100)
  const active = db.stats().partitions.find(({ sealed }) => !sealed)
  await db.close()
  spoil(directory, active.id)
  const files = filesIn(directory)
  for (const name of Object.keys(files)) chmodSync(join(directory, name), 0o444)
  chmodSync(directory, 0o555)
  onTestFinished(() => chmodSync(directory, 0o700))

  expect(await run('read-without-writing', { directory })).toEqual({
    event: 'read',
    entries: entriesOf(100),
    counts: { scanned: 100, changes: 100 },
    ok: true,
    attemptsToWrite: [],
    writer: 'FIRKIN_IO',
    probe: ['EACCES', 'mkdirSync'],
  })
  expect(filesIn(directory)).toEqual(files)
})
