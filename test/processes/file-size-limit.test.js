import { verify } from '@firkin/core'
import { expect, test } from 'vitest'
import { KiB, openStore } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { run } from './start.js'

const TOO_LARGE = { code: 'FIRKIN_IO', errno: 'EFBIG', message: expect.stringContaining('limit') }

/** The program checks its reads as it goes. This checks that the store is whole once the limit is gone. */
async function writeUnderLimit(input) {
  const directory = scratchDirectory()
  const outcome = await run('fill-to-limit', { directory, ...input }, { fileBlocks: 128 })
  expect(await verify(directory)).toMatchObject({ ok: true })
  const db = await openStore({}, directory)
  expect(new Map(db.entries())).toEqual(new Map(outcome.resolved))
  expect(await db.put('with room again', 1)).toBe(true)
  return outcome
}

test.each([false, true])(
  'at a file-size limit writes are undone, reads go on, and nothing resolved is lost (sync: %s) @long',
  async (sync) => {
    const { resolved, failures } = await writeUnderLimit({
      options: { sync },
      writes: 200,
      keys: 50,
      valueSize: KiB,
    })
    expect(resolved).toHaveLength(50)
    expect(failures.length).toBeGreaterThan(0)
    for (const failure of failures) expect(failure).toEqual(TOO_LARGE)
  },
)

test('an index that is over the file-size limit fails no write, and the store warns of it @long', async () => {
  const options = { partitionSize: 32 * KiB }
  const { failures, warnings } = await writeUnderLimit({
    options,
    writes: 10_000,
    keys: 10_000,
    valueSize: 10,
  })
  expect(failures).toEqual([])
  expect(warnings).toContainEqual(TOO_LARGE)
})

test('a merge that meets the file-size limit fails, and loses nothing @long', async () => {
  const options = { partitionSize: 32 * KiB, merge: { auto: false } }
  const { failures } = await writeUnderLimit({
    options,
    writes: 7000,
    keys: 5000,
    valueSize: 10,
    merges: true,
  })
  expect(failures).toEqual([TOO_LARGE])
})
