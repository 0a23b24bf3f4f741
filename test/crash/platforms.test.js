// The macOS and Windows paths, against what their documentation says that the system answers.
import fs from 'node:fs'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { lockDirectory } from '../../packages/core/src/runtime/lock.ts'
import { systemError } from '../simulation/disk.js'
import { contentsOf, filesOf, fill, MANUAL, newMachine, PARTITIONS } from '../simulation/fixtures.js'
import { scratchDirectory } from '../support/scratch.js'

describe.each([
  ['darwin', 0x20, 'EAGAIN'],
  ['win32', 0x1000_0000, 'EBUSY'],
])('the lock on %s', (platform, exclusiveFlag, refusal) => {
  test('is a file opened exclusively, which a second opener is refused', async () => {
    const { openSync, closeSync } = fs
    let holder
    vi.spyOn(fs, 'openSync').mockImplementation((path, flags, mode) => {
      if (!(flags & exclusiveFlag)) return openSync(path, flags, mode)
      if (holder !== undefined) throw systemError(refusal)
      return (holder = openSync(path, flags & ~exclusiveFlag))
    })
    vi.spyOn(fs, 'closeSync').mockImplementation((descriptor) => {
      if (descriptor === holder) holder = undefined
      closeSync(descriptor)
    })
    onTestFinished(() => vi.restoreAllMocks())

    const directory = scratchDirectory()
    const unlock = await lockDirectory(directory, platform)
    await expect(lockDirectory(directory, platform)).rejects.toMatchObject({ code: 'FIRKIN_LOCKED' })
    await unlock()
    await (
      await lockDirectory(directory, platform)
    )()
    expect(fs.readdirSync(directory)).toEqual(['writer.lock'])
  })
})

describe('on Windows', () => {
  test('a rename or a removal that another process blocks for a moment is tried again', async () => {
    const machine = newMachine(1, { platform: 'win32' })
    let calls = 0
    machine.fs.onCall = (operation) =>
      ['rename', 'remove'].includes(operation) && ++calls % 2 ? 'EPERM' : undefined
    const db = await machine.open(MANUAL)
    await fill(db, 20, 'first')
    const expected = await fill(db, 20, 'second')
    await db.merge()
    await db.close()
    expect(machine.warnings).toEqual([])
    expect(filesOf(machine, PARTITIONS)).not.toContain('values.1')
    expect(contentsOf(await machine.open(MANUAL))).toEqual(expected)
  })

  test('a merged partition that cannot be removed is a warning, and goes at a later open', async () => {
    const machine = newMachine(1, { platform: 'win32' })
    let db = await machine.open(MANUAL)
    await fill(db, 20, 'first')
    const expected = await fill(db, 20, 'second')
    machine.fs.onCall = (operation, path) =>
      operation === 'remove' && path.endsWith('values.1') ? 'EBUSY' : undefined
    await db.merge()
    await db.close()
    expect(machine.warnings).toMatchObject([{ code: 'FIRKIN_IO', file: 'values.1' }])

    db = await machine.open(MANUAL)
    expect(contentsOf(db)).toEqual(expected)
    await db.close()
    machine.fs.onCall = () => undefined
    await machine.open(MANUAL)
    expect(filesOf(machine, PARTITIONS)).not.toContain('values.1')
  })
})
