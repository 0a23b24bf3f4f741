import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { Server, Socket } from 'node:net'
import { join } from 'node:path'
import { open } from '@firkin/core'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { start } from '../../../../test/processes/start.js'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { lockDirectory } from '../../src/runtime/lock.ts'
import { nodeSockets } from '../../src/runtime/sockets.ts'
import { directoryOf, failure, openStore } from '../stores.js'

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

  test.each([false, true])(
    'says what to do on a mount that cannot tell whether a socket is alive (shared: %s) @long',
    async (shared) => {
      const directory = scratchDirectory()
      const holder = start('share', { directory })
      await holder.reported('open')
      await holder.kill()
      const { destroy } = Socket.prototype
      vi.spyOn(Socket.prototype, 'destroy').mockImplementation(function (error) {
        return destroy.call(this, error?.code === 'ECONNREFUSED' ? systemError('ENOTSUP') : error)
      })
      const opening = () => openStore({ shared }, directory)
      await expect(opening()).rejects.toEqual(failure('IO', `cannot tell whether process ${holder.pid}`))
      for (const lock of shared ? ['shared', 'writer'] : ['writer']) {
        const { message } = await opening().catch((error) => error)
        expect(message).toContain(`delete ${join(directory, lock)}.`)
        fs.unlinkSync(/delete (\S+)\. /.exec(message)[1])
      }
      expect(await (await opening()).put('key', 1)).toBe(true)
    },
  )

  test('holds at a long path, through a link or from a working directory near it', async () => {
    const home = join(scratchDirectory(), 'long'.repeat(30))
    const directory = join(home, 'store')
    fs.mkdirSync(directory, { recursive: true })
    const expectToHold = async () => {
      const unlock = await lockDirectory(directory)
      await expect(lockDirectory(directory)).rejects.toEqual(failure('LOCKED'))
      await unlock()
      expect(fs.readdirSync(directory)).toEqual([])
    }
    const link = vi.spyOn(fs, 'symlinkSync')
    await expectToHold()
    expect(link.mock.calls.map(([, path]) => fs.existsSync(path))).toEqual(link.mock.calls.map(() => false))

    link.mockImplementation(() => {
      throw new Error('Requires write access')
    })
    await expect(lockDirectory(directory)).rejects.toEqual(failure('IO', 'use a shorter one'))
    const before = process.cwd()
    process.chdir(home)
    onTestFinished(() => process.chdir(before))
    await expectToHold()
  })

  test('removes a file that a killed process was preparing', async () => {
    const directory = scratchDirectory()
    fs.writeFileSync(join(directory, 'firkin.0123456789ab.new'), '')
    await (
      await lockDirectory(directory)
    )()
    expect(fs.readdirSync(directory)).toEqual([])
  })
})

describe.runIf(process.platform === 'linux')("a shared store's socket is found under another TMPDIR", () => {
  async function expectToMeet(directory) {
    const name = `shared.${randomBytes(16).toString('hex')}.door`
    onTestFinished(() => vi.unstubAllEnvs())
    vi.stubEnv('TMPDIR', scratchDirectory())
    const close = await nodeSockets.listen(directory, name, (link) => link.send(Buffer.from('hello')))
    onTestFinished(close)
    vi.stubEnv('TMPDIR', scratchDirectory())
    const link = await nodeSockets.connect(directory, name)
    onTestFinished(() => link.close())
    expect(String(await new Promise((resolve) => link.received.listen(resolve)))).toBe('hello')
  }

  test('at a long path', async () => {
    const directory = join(scratchDirectory(), 'long'.repeat(30))
    fs.mkdirSync(directory)
    await expectToMeet(directory)
    expect(fs.readdirSync(directory)).toHaveLength(1)
  })

  test('on a mount that allows no socket', async () => {
    vi.spyOn(Server.prototype, 'listen').mockImplementationOnce(function () {
      process.nextTick(() => this.emit('error', systemError('ENOTSUP')))
      return this
    })
    const directory = scratchDirectory()
    await expectToMeet(directory)
    expect(fs.readdirSync(directory)).toEqual([])
  })
})
