import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { open, writeFile } from 'node:fs/promises'
import { describe, expect, onTestFinished, test } from 'vitest'
import { firkin, newPath, start, storeWith } from './firkin.js'

describe.skipIf(process.platform === 'win32')('a signal gives status 2', () => {
  test.each([
    ['SIGINT', 'keys'],
    ['SIGTERM', 'export'],
    ['SIGHUP', 'dump', 'values.1'],
  ])('%s, while %s waits for its reader', async (signal, command, ...rest) => {
    const directory = await storeWith((store) =>
      store.batch(
        Array.from({ length: 2000 }, (_, key) => ({ type: 'put', key: `${key}`.padEnd(1000), value: 0 })),
      ),
    )
    const { child, ended } = start([command, directory, ...rest])
    await once(child.stdout, 'readable')
    child.kill(signal)
    expect(await ended).toEqual({ status: 2, err: `firkin: Stopped by ${signal}.\n` })
  })

  test('when it comes during the last synchronous work', async () => {
    const directory = await storeWith((store) => store.put('a', 1))
    const preload = `${newPath()}.cjs`
    await writeFile(
      preload,
      `const { write } = process.stdout
      process.stdout.write = (...args) => (process.kill(process.pid, 'SIGINT'), write.apply(process.stdout, args))`,
    )
    expect(firkin(['get', directory, 'a'], { nodeFlags: ['--require', preload] })).toMatchObject({
      status: 2,
      err: 'firkin: Stopped by SIGINT.\n',
    })
  })

  test.runIf(process.platform === 'linux')('while import waits for a named pipe', async () => {
    const path = newPath()
    execFileSync('mkfifo', [path])
    const { child, ended } = start(['import', newPath(), path, '--key', 'id'])
    // It opens once the command has opened the other end.
    const pipe = await open(path, 'w')
    onTestFinished(() => pipe.close())
    child.kill('SIGINT')
    expect(await ended).toEqual({ status: 2, err: 'firkin: Stopped by SIGINT. No rows were stored.\n' })
  })

  test('while put waits for its value', async () => {
    const { child, ended } = start(['put', newPath(), 'a', '--json'])
    // More than a pipe holds, so the command has begun to read.
    await new Promise((resolve) => child.stdin.write(Buffer.alloc(2 ** 21), resolve))
    child.kill('SIGINT')
    const { status, err } = await ended
    expect([status, JSON.parse(err).error.code]).toEqual([2, 'ABORT_ERR'])
  })
})
