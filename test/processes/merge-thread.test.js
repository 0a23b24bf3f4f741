import { verify } from '@firkin/core'
import { expect, test } from 'vitest'
import {
  directoryOf,
  entriesOf,
  fillHalfDead,
  KiB,
  openStore,
  reopen,
} from '../../packages/core/test/stores.js'
import { run } from './start.js'

test.each([
  ['a merge', 'as it starts', false],
  ['a merge', 'at work', false],
  ['an automatic merge', 'as it starts', true],
])('%s whose thread dies %s fails alone, and the next one works @long', async (_, moment, auto) => {
  const db = await openStore({ partitionSize: 16 * KiB, merge: { auto: false } })
  await fillHalfDead(db, 500)
  await db.close()
  const outcome = await run('lose-merge-thread', { directory: directoryOf(db), moment, auto })
  expect(outcome).toMatchObject({ failure: { code: 'FIRKIN_IO' }, failures: 1, strayFiles: 0 })
  expect(outcome.reclaimedBytes).toBeGreaterThan(0)
  expect(await verify(directoryOf(db))).toMatchObject({ ok: true })
  expect([...(await reopen(db)).entries()]).toEqual([['after', 'written'], ...entriesOf(500)])
})
