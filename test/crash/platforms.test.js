// The macOS and Windows paths, against what their documentation says that the system answers.
import fs from 'node:fs'
import { join } from 'node:path'
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { lockDirectory } from '../../packages/core/src/runtime/lock.ts'
import { systemError } from '../simulation/disk.js'
import { contentsOf, filesOf, fill, MANUAL, newMachine, PARTITIONS } from '../simulation/fixtures.js'
import { scratchDirectory } from '../support/scratch.js'

describe.each([
  ['darwin', 0x20, 'EAGAIN'],
  ['win32', 0x1000_0000, 'EBUSY'],
])('the lock on %s', (platform, exclusiveFlag, refusal) => {
  beforeEach(() => {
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
  })

  const lockedBy = (words) => ({ code: 'FIRKIN_LOCKED', message: expect.stringContaining(words) })

  test('is a file opened exclusively, which a second opener is refused', async () => {
    const directory = scratchDirectory()
    const unlock = await lockDirectory(directory, platform)
    await expect(lockDirectory(directory, platform)).rejects.toMatchObject(lockedBy(`process ${process.pid}`))
    await unlock()
    await (
      await lockDirectory(directory, platform)
    )()
    expect(fs.readdirSync(directory)).toEqual(['writer.lock'])
  })

  describe.runIf(process.platform === 'linux')('and that of a Linux container on a shared folder', () => {
    test.each([
      ['host', platform, 'linux', 'on macOS or Windows'],
      ['container', 'linux', platform, 'on Linux'],
    ])('exclude each other, when the %s comes first', async (_, first, second, where) => {
      const directory = scratchDirectory()
      const unlock = await lockDirectory(directory, first)
      for (let tries = 0; tries < 2; tries++)
        await expect(lockDirectory(directory, second)).rejects.toMatchObject(lockedBy(where))
      await unlock()
      await (
        await lockDirectory(directory, second)
      )()
      expect(fs.readdirSync(directory)).toEqual(['writer.lock'])
    })

    test('are not both given when the host comes between the steps of the container', async () => {
      const directory = scratchDirectory()
      const { renameSync } = fs
      let host
      vi.spyOn(fs, 'renameSync').mockImplementationOnce((...call) => {
        host = lockDirectory(directory, platform)
        renameSync(...call)
      })
      await expect(lockDirectory(directory, 'linux')).rejects.toMatchObject(lockedBy('on macOS or Windows'))
      await (
        await host
      )()
    })

    test("a killed host's claim is named to the container, and cleared by the host's next open", async () => {
      const directory = scratchDirectory()
      const claim = join(directory, 'writer.77-0123456789ab.held')
      fs.writeFileSync(claim, '')
      await expect(lockDirectory(directory, 'linux')).rejects.toMatchObject(lockedBy(`delete ${claim}`))
      await (
        await lockDirectory(directory, platform)
      )()
      await (
        await lockDirectory(directory, 'linux')
      )()
    })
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
