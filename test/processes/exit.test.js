import { cpSync } from 'node:fs'
import { expect, test } from 'vitest'
import { directoryOf, openStore } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { CLEAN_EXIT, run, start } from './start.js'

test.each([
  'an awaited put',
  'a put that is not awaited',
  'a put with a ttl',
  'a put and process.exit',
  'process.exit before the put resolves',
  'process.exit under fake timers',
  'a put from an exit listener',
  'a merge',
  'an open snapshot, iterator and follower',
  'an automatic merge under way',
])(
  'a script that ends with %s and never closes exits by itself, and its put is there @long',
  async (ending) => {
    const directory = scratchDirectory()
    await run('never-close', { directory, ending })
    expect((await openStore({ merge: { auto: false } }, directory)).get('k')).toBe('kept')
  },
)

test('the directory of a script that never closed can be copied', async () => {
  const [directory, copy] = [scratchDirectory(), scratchDirectory()]
  await run('never-close', { directory, ending: 'an awaited put' })
  cpSync(directory, copy, { recursive: true })
  expect((await openStore({}, copy)).get('k')).toBe('kept')
})

test("a script stays alive while it awaits a follower's live feed, and no longer", async () => {
  const db = await openStore()
  const child = start('await-change', { directory: directoryOf(db) })
  await child.reported('following')
  await db.put('awaited', 1)
  expect(await child.reported('change')).toMatchObject({ key: 'awaited' })
  expect(await child.ended).toEqual(CLEAN_EXIT)
})
