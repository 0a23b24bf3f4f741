import { verify } from '@firkin/core'
import { expect, test } from 'vitest'
import { openStore, until } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { Ledger, TOTAL } from './bank.js'
import { start } from './start.js'

const KILLED = { code: null, signal: 'SIGKILL', stderr: '' }

async function startBank(directory) {
  const writer = start('run-bank', { directory })
  await writer.reported('acknowledged')
  return writer
}

/** The ledger never goes back, so this also fails a store that does. */
function expectBalanced(db, ledger) {
  expect([...db.values({ prefix: 'account:' })].reduce((sum, balance) => sum + balance, 0)).toBe(TOTAL)
  expect(new Map(db.entries())).toEqual(ledger.after(db.get('transfers')))
}

test('a follower sees only whole transactions, while the writer merges, is killed and restarts @long', async () => {
  const directory = scratchDirectory()
  const ledger = new Ledger()
  let follower
  for (let life = 0; life < 2; life++) {
    const writer = await startBank(directory)
    follower ??= await openStore({ readOnly: true, follow: true }, directory)
    const watchUntil = (condition) =>
      until(() => {
        expectBalanced(follower, ledger)
        return condition()
      })
    await watchUntil(
      () => writer.stderr || writer.reports.filter(({ event }) => event === 'merged').length >= 4,
    )
    expect(await writer.kill()).toEqual(KILLED)
    const { transfers } = writer.reports.findLast(({ event }) => event === 'acknowledged')
    await watchUntil(() => follower.get('transfers') >= transfers)
  }
  const db = await openStore({}, directory)
  await follower.refresh()
  expect([follower.version, [...follower.entries()]]).toEqual([db.version, [...db.entries()]])
})

test('readers open, and verify passes, at any moment beside a busy writer @long', async () => {
  const directory = scratchDirectory()
  const writer = await startBank(directory)
  const ledger = new Ledger()
  await until(async () => {
    const { transfers } = writer.reports.findLast(({ event }) => event === 'acknowledged')
    const reader = await openStore({ readOnly: true }, directory)
    expect(reader.get('transfers')).toBeGreaterThanOrEqual(transfers)
    expectBalanced(reader, ledger)
    await reader.close()
    expect((await verify(directory)).problems).toEqual([])
    return writer.stderr || writer.reports.filter(({ event }) => event === 'merged').length >= 6
  })
  expect(await writer.kill()).toEqual(KILLED)
})

test.each([
  [
    'the writer',
    (writer, directory, target) => {
      writer.tell({ backUpTo: target })
      return writer.reported('backed up')
    },
  ],
  [
    'a follower',
    async (writer, directory, target) => {
      const follower = await openStore({ readOnly: true, follow: true }, directory)
      const expected = { version: follower.version, entries: [...follower.entries()] }
      return { expected, result: await follower.backup(target) }
    },
  ],
])(
  'a backup that %s takes under load passes verify and equals the store at its version @long',
  async (_, backUp) => {
    const [directory, target] = [scratchDirectory(), scratchDirectory()]
    const writer = await startBank(directory)
    await writer.reported('merged')
    const { expected, result } = await backUp(writer, directory, target)
    expect(await writer.kill()).toEqual(KILLED)
    expect(result).toEqual({ version: expected.version })
    expect(await verify(target)).toMatchObject({ ok: true })
    const copy = await openStore({}, target)
    expect({ version: copy.version, entries: [...copy.entries()] }).toEqual(expected)
    expectBalanced(copy, new Ledger())
  },
)
