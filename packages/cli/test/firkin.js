import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'
import { open } from '../../../dist/index.mjs'
import { scratchDirectory } from '../../../test/support/scratch.js'

export { open }
export const CLI = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url))

/** Runs the built command to its end. */
export function firkin(args, { input, env, nodeFlags = [] } = {}) {
  const result = spawnSync(process.execPath, [...nodeFlags, CLI, ...args], {
    input,
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
  })
  return { status: result.status, bytes: result.stdout, out: `${result.stdout}`, err: `${result.stderr}` }
}

/** Starts the built command. `ended` resolves to its status and standard error. */
export function start(args) {
  const child = spawn(process.execPath, [CLI, ...args])
  onTestFinished(() => void child.kill('SIGKILL'))
  let err = ''
  child.stderr.on('data', (chunk) => (err += chunk))
  return { child, ended: once(child, 'close').then(([status]) => ({ status, err })) }
}

/** A path at which there is nothing yet. */
export function newPath() {
  return join(scratchDirectory(), 'data')
}

/** The directory of a closed store that `fill` has written. */
export async function storeWith(fill, options) {
  const directory = newPath()
  const store = await open(directory, { merge: { auto: false }, ...options })
  await fill(store)
  await store.close()
  return directory
}

export async function readStore(directory, read) {
  const store = await open(directory, { readOnly: true })
  try {
    return read(store)
  } finally {
    await store.close()
  }
}

export function jsonLinesOf(text) {
  return text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
}
