import { expect, test } from 'vitest'
import { openStore, stopClock, times } from '../../packages/core/test/stores.js'
import { effort } from '../support/effort.js'
import { scratchDirectory } from '../support/scratch.js'
import { SEED } from '../support/seed.js'
import { killRound } from './kill-round.js'
import { start } from './start.js'

test.each(times(effort(1, 6), (round) => SEED + round))(
  'kill -9 loses no acknowledged write and splits no batch (seed %i)',
  async (seed) => {
    await expect(killRound(seed, scratchDirectory())).resolves.toBeDefined()
  },
)

test('a key keeps its first deadline when its writer is killed', async () => {
  const directory = scratchDirectory()
  const child = start('hold-store', { directory, ttl: 3_600_000 })
  child.tell('open')
  const { entry } = await child.reported('opened')
  await child.kill()
  const clock = stopClock(entry.expiresAt - 1)
  const db = await openStore({}, directory)
  expect(db.getEntry('holder')).toEqual(entry)
  clock.now++
  expect(db.has('holder')).toBe(false)
})

test('after a kill, versions jump past any that may have been lost', async () => {
  const directory = scratchDirectory()
  const child = start('hold-store', { directory })
  child.tell('open')
  await child.reported('opened')
  await child.kill()
  const db = await openStore({}, directory)
  await db.put('next', 1)
  expect(db.version).toBeGreaterThan(2)
  await expect(db.changes({ since: 2 }).next()).rejects.toMatchObject({ code: 'FIRKIN_VERSION_GONE' })
  expect((await db.changes({ since: 1 }).next()).value.key).toBe('next')
})
