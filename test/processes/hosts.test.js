import { describe, expect, test } from 'vitest'
import { directoryOf, openStore } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { CLEAN_EXIT, run, start } from './start.js'

describe("under Node's permission model", () => {
  const model = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission'

  async function closedStore() {
    const db = await openStore()
    await db.put('key', 'value')
    await db.close()
    return directoryOf(db)
  }

  const openUnder = (flags, directory, options) =>
    run(
      'restricted',
      { directory, ...options },
      { nodeFlags: ['--no-warnings', model, '--allow-fs-read=*', ...flags] },
    )

  test.each([[['--allow-fs-write=*']], [[]]])('a writer is told what to do, given %j', async (flags) => {
    expect(await openUnder(flags, await closedStore())).toMatchObject({
      code: 'FIRKIN_IO',
      message: expect.stringContaining('Write from a process without it, or open the store with readOnly'),
    })
  })

  test('a reader opens', async () => {
    expect(await openUnder([], await closedStore(), { readOnly: true })).toMatchObject({ value: 'value' })
  })

  test('a merge that may not start a thread names the flag', async () => {
    expect(await openUnder(['--allow-fs-write=*'], await closedStore(), { merge: true })).toMatchObject({
      code: 'FIRKIN_IO',
      message: expect.stringContaining('Start Node with --allow-worker'),
    })
  })
})

test.runIf(process.platform === 'linux')('at exit the lock outlasts every listener', async () => {
  const child = start('look-at-exit', { directory: scratchDirectory() })
  expect(await child.ended).toEqual(CLEAN_EXIT)
  expect(child.reports).toEqual([{ locks: 1 }, { locks: 1 }, { locks: 1 }])
})
