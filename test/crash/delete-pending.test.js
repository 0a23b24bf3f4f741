// On Windows, a file that is removed while a reader has it open stays listed, and refuses every call.
import { expect, test } from 'vitest'
import { systemError } from '../simulation/disk.js'
import { contentsOf, filesOf, fill, flip, locate, MANUAL, newMachine, text } from '../simulation/fixtures.js'
import { STORE } from '../simulation/machine.js'

/** A closed store whose reader holds log partitions, and merged ones that are newer than the log, all since removed. */
async function heldStore() {
  const machine = newMachine(1, { platform: 'win32' })
  const db = await machine.open(MANUAL)
  await fill(db, 30, 'first')
  const readers = [await machine.open({ readOnly: true, follow: false })]
  // Its expiry gives the second merge work without a write, which would begin a newer log partition.
  await db.put('brief', text('expires', 2000), { ttl: 1000 })
  const expected = await fill(db, 30, 'third')
  await db.merge()
  readers.push(await machine.open({ readOnly: true, follow: false }))
  machine.clock.time += 2000
  await db.merge()
  await db.close()

  const { activeId } = JSON.parse(machine.fs.bytesOf(`${STORE}/manifest`).toString().split('\n')[1])
  const pending = machine.fs.list(STORE).filter((name) => !filesOf(machine).includes(name))
  expect(pending).toContain('values.1')
  expect(pending.some((name) => Number(name.slice('values.'.length)) > activeId)).toBe(true)
  return { machine, readers, expected }
}

test('a writer opens, merges and closes beside a reader that holds removed files', async () => {
  const { machine, readers, expected } = await heldStore()
  const db = await machine.open(MANUAL)
  expect(contentsOf(db)).toEqual(expected)
  const later = await fill(db, 30, 'fourth')
  await db.merge()
  await db.close()
  for (const reader of readers) {
    await reader.refresh()
    expect(contentsOf(reader)).toEqual(later)
    await reader.close()
  }
  expect(machine.warnings).toEqual([])
  machine.assertTidy()
})

test('so do another reader, verify and repair', async () => {
  const { machine, expected } = await heldStore()
  expect(contentsOf(await machine.open({ readOnly: true }))).toEqual(expected)
  expect((await machine.verify()).problems).toEqual([])

  const { file, valueOffset } = locate(machine, 'key1', text('third1'))
  flip(machine, file, valueOffset)
  delete expected.key1
  expect((await machine.repair()).lost).toMatchObject([{ key: 'key1' }])
  expect(contentsOf(await machine.open(MANUAL))).toEqual(expected)
})

test('a partition that merely may not be read is not taken for a removed one', async () => {
  const machine = newMachine(1, { platform: 'win32' })
  await fill(await machine.open(MANUAL), 30)
  const next = machine.afterKill(1)
  const newest = filesOf(next, /^values/).at(-1)
  next.fs.onCall = (operation, path) => (operation === 'open' && path.endsWith(newest) ? 'EPERM' : undefined)
  await expect(next.open(MANUAL)).rejects.toMatchObject({ code: 'FIRKIN_IO', cause: systemError('EPERM') })
})
