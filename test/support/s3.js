// An S3 server on loopback, and a client for it. Both are rclone.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { describe, onTestFinished, test } from 'vitest'
import { scratchDirectory } from './scratch.js'

const ADVICE = 'needs rclone 1.65 or later, from rclone.org or conda-forge'
const [KEY_ID, SECRET] = ['test', 'not-a-secret']

/** RCLONE names another program than the one that is installed. If it is empty, even CI does without. */
const BINARY =
  process.env.RCLONE ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((directory) => join(directory, 'rclone'))
    .find((path) => existsSync(path))

/** As `describe`. Without rclone it skips and says why, except in CI, where it fails. */
export function describeWithRclone(name, body) {
  if (BINARY) return describe(name, body)
  return test(`${name} ${ADVICE}`, ({ skip }) => {
    if (process.env.CI && BINARY !== '') throw new Error(`Testing ${name} ${ADVICE}.`)
    console.warn(`Skipped: testing ${name} ${ADVICE}.`)
    skip()
  })
}

/**
 * Serves until the running test ends. With `env` as its whole environment, a process finds `rclone`, and the remote `s3:`
 * has the bucket `backups`. It sees none of the user's own remotes, credentials or proxies.
 */
export async function startS3() {
  const home = scratchDirectory()
  const root = join(home, 'buckets')
  mkdirSync(join(root, 'backups'), { recursive: true })
  const bare = {
    PATH: [dirname(BINARY), process.env.PATH].join(delimiter),
    HOME: home,
    RCLONE_CONFIG: '/dev/null',
  }
  const args = ['serve', 's3', '--addr', '127.0.0.1:0', '--auth-key', `${KEY_ID},${SECRET}`, root]
  const server = spawn(BINARY, args, { env: bare, stdio: ['ignore', 'ignore', 'pipe'] })
  const ended = once(server, 'close')
  onTestFinished(async () => {
    server.kill('SIGKILL')
    await ended
  })
  let log = ''
  const endpoint = await new Promise((resolve, reject) => {
    ended.then(() => reject(new Error(`rclone ended:\n${log}`)), reject)
    server.stderr.on('data', (data) => {
      const [url] = /http:\/\/127\.0\.0\.1:\d+(?=\/)/.exec((log += data)) ?? []
      if (url) resolve(url)
    })
  })
  const remote = {
    TYPE: 's3',
    PROVIDER: 'Rclone',
    ENV_AUTH: 'false',
    ENDPOINT: endpoint,
    ACCESS_KEY_ID: KEY_ID,
    SECRET_ACCESS_KEY: SECRET,
  }
  const settings = Object.entries(remote).map(([name, value]) => [`RCLONE_CONFIG_S3_${name}`, value])
  return { env: { ...bare, ...Object.fromEntries(settings) } }
}
