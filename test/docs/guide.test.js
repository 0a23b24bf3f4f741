/** Runs the service that docs/guide.md builds, on loopback. samples.test.js checks its types. */
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { request } from 'node:http'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { expect, onTestFinished, test } from 'vitest'
import { open } from '../../dist/index.mjs'
import { scratchDirectory } from '../support/scratch.js'
import { compile, createProject } from './project.js'
import { samplesIn } from './samples.js'

const PATIENTLY = { timeout: 100_000 }
const HOME = 'https://example.com/'

async function startService(project) {
  const env = { ...process.env, PORT: '0' }
  const child = spawn(process.execPath, ['main.js'], { cwd: project, env })
  const closed = once(child, 'close')
  // A cluster's workers exit when their primary has gone.
  onTestFinished(async () => void (child.kill('SIGKILL'), await closed))
  const lines = []
  let stderr = ''
  createInterface(child.stdout).on('line', (line) => lines.push(line))
  child.stderr.on('data', (text) => (stderr += text))

  await expect.poll(() => lines.length === 2 || stderr !== '', PATIENTLY).toBe(true)
  expect(stderr).toBe('')
  const [, port] = /is on port (\d+)$/.exec(lines[0])

  return {
    /** Each on a connection of its own, so that the workers take turns. */
    async send(method, path) {
      const [response] = await once(
        request({ host: '127.0.0.1', port, method, path, agent: false }).end(),
        'response',
      )
      return {
        status: response.statusCode,
        location: response.headers.location,
        body: (await response.toArray()).join(''),
      }
    },
    async terminate() {
      child.kill('SIGTERM')
      const [status] = await closed
      return { status, stderr, workers: lines.slice(2).map((line) => line.replace(/^Process \d+ /, '')) }
    },
  }
}

// Windows has no SIGTERM that a process can handle.
test.skipIf(process.platform === 'win32')(
  "the guide's service does what the guide says, from two processes",
  async () => {
    const project = createProject(scratchDirectory())
    for (const file of samplesIn('docs/guide.md')) compile(file, project)
    const { send, terminate } = await startService(project)
    const statusesOf = async (count, method, path) => {
      const responses = await Promise.all(Array.from({ length: count }, () => send(method, path)))
      return responses.map(({ status }) => status).sort()
    }

    expect(await statusesOf(4, 'PUT', `/home?url=${HOME}`)).toEqual([201, 409, 409, 409])
    expect(await send('GET', '/home')).toMatchObject({ status: 302, location: HOME })
    expect(await statusesOf(20, 'GET', '/home')).toEqual(Array(20).fill(302))

    expect(await send('PUT', `/brief?url=${HOME}&ttl=1`)).toMatchObject({ status: 201 })
    await expect.poll(() => send('GET', '/brief'), PATIENTLY).toMatchObject({ status: 404 })
    expect(JSON.parse((await send('GET', '/')).body)).toEqual([
      { code: 'home', url: HOME, created: expect.any(String), visits: 21 },
    ])

    expect(await send('PUT', '/bad?url=nowhere')).toMatchObject({ status: 400 })
    expect(await send('PUT', `/bad?url=${HOME}&ttl=soon`)).toMatchObject({ status: 400 })
    expect(await send('GET', `/${'long'.repeat(1100)}`)).toMatchObject({ status: 400 })
    // Six of the 20 attempts are used.
    expect(await statusesOf(15, 'PUT', `/home?url=${HOME}`)).toEqual([...Array(14).fill(409), 429])

    expect(await terminate()).toEqual({ status: 0, stderr: '', workers: ['ended with 0', 'ended with 0'] })

    const db = await open(join(project, 'data'))
    const { recovery } = db
    const [link, visits] = ['links', 'visits'].map((name) => db.sub(name).getEntry('home'))
    await db.close()
    expect(recovery).toEqual({ replayedRecords: 0, discardedBytes: 0, rebuiltIndex: false })
    expect(link.value).toEqual({ url: HOME, created: expect.any(Date) })
    expect(visits).toMatchObject({ value: 21, expiresAt: link.expiresAt })
  },
)
