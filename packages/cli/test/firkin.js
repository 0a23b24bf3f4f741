import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { Readable, Writable } from 'node:stream'
import { fileURLToPath } from 'node:url'
import { compileFunction } from 'node:vm'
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

let runBundle

/**
 * As `firkin`, but in this process, which spares the start of Node and of the engine. The command gets a stand-in for
 * `process`, so this is not for signals, heap limits or the help, which commander prints itself. With `isTTY`, its output
 * passes for a terminal.
 */
export async function run(args, { input = '', env, isTTY } = {}) {
  runBundle ??= compileFunction(
    readFileSync(CLI, 'utf8')
      .replace(/^#!.*/, '')
      .replace(/^main\(\);$/m, 'return main()'),
    ['process', 'require', '__dirname'],
    { filename: CLI },
  )
  const [out, err] = [[], []]
  const into = (chunks) =>
    Object.assign(new Writable({ write: (chunk, _, done) => (chunks.push(chunk), done()) }), { isTTY })
  const standIn = {
    argv: [process.execPath, CLI, ...args],
    env: { ...process.env, ...env },
    platform: process.platform,
    stdin: Readable.from([Buffer.from(input)]),
    stdout: into(out),
    stderr: into(err),
    exitCode: 0,
    on() {},
  }
  await runBundle(standIn, createRequire(CLI), dirname(CLI))
  const bytes = Buffer.concat(out)
  return { status: standIn.exitCode, bytes, out: `${bytes}`, err: `${Buffer.concat(err)}` }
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
