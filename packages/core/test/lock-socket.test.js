import fs from 'node:fs'
import { Server } from 'node:net'
import { join } from 'node:path'
import { open } from '@firkin/core'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { scratchDirectory } from '../../../test/support/scratch.js'
import { lockDirectory } from '../src/runtime/lock.ts'
import { directoryOf, failure, openStore } from './stores.js'

const systemError = (code) => Object.assign(new Error(code), { code })

afterEach(() => vi.restoreAllMocks())

describe.runIf(process.platform === 'linux')('the lock', () => {
  test('holds on a mount that will not change the mode of a socket', async () => {
    const { chmodSync } = fs
    vi.spyOn(fs, 'chmodSync').mockImplementation((path, mode) => {
      if (fs.statSync(path).isSocket()) throw systemError('EINVAL')
      chmodSync(path, mode)
    })
    const db = await openStore()
    await expect(open(directoryOf(db))).rejects.toEqual(failure('LOCKED'))
  })

  test.each(['EPERM', 'ENOTSUP'])(
    'says what to do on a mount that answers a socket with %s',
    async (code) => {
      vi.spyOn(Server.prototype, 'listen').mockImplementation(function () {
        process.nextTick(() => this.emit('error', systemError(code)))
        return this
      })
      await expect(open(scratchDirectory())).rejects.toEqual(failure('IO', 'on a local file system'))
    },
  )

  test('holds where /proc is forbidden, at a long path that is near the working directory', async () => {
    const home = join(scratchDirectory(), 'long'.repeat(30))
    const directory = join(home, 'store')
    fs.mkdirSync(directory, { recursive: true })
    vi.spyOn(fs, 'existsSync').mockImplementation(() => {
      throw new Error('Requires all access')
    })
    await expect(lockDirectory(directory)).rejects.toEqual(failure('IO', 'use a shorter one'))

    const before = process.cwd()
    process.chdir(home)
    onTestFinished(() => process.chdir(before))
    const unlock = await lockDirectory(directory)
    await expect(lockDirectory(directory)).rejects.toEqual(failure('LOCKED'))
    await unlock()
    expect(fs.readdirSync(directory)).toEqual([])
  })
})
