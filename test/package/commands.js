import { execFile, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url))

/** `npm run`, the test runner and git hooks set these for the checkout, which a user's program knows nothing of. */
const OF_THE_CHECKOUT =
  /^(NODE_(PATH|OPTIONS|ENV)|GIT_(DIR|INDEX_FILE|WORK_TREE)|npm_(config_local_prefix|package_.*|lifecycle_.*))$/
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THE_CHECKOUT.test(name)))
env.DENO_NO_UPDATE_CHECK = env.NEXT_TELEMETRY_DISABLED = '1'

/** Resolves to what the command printed. If it fails, the error has all of its output. */
export async function run(directory, command, ...args) {
  const options = { cwd: directory, env, maxBuffer: 2 ** 26, timeout: 540_000 }
  try {
    return (await promisify(execFile)(command, args, options)).stdout
  } catch (error) {
    error.message += error.stdout ?? ''
    throw error
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Starts a server. `output` is all that it has printed, and `stop` ends it with its own children. */
export function serve(directory, command, ...args) {
  const child = spawn(command, args, { cwd: directory, env, detached: true })
  const ended = once(child, 'close')
  const stop = () => (child.exitCode === null && process.kill(-child.pid, 'SIGKILL'), ended)
  const server = { output: '', stop }
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (server.output += text))
  return server
}

/**
 * Installs a runtime, such as `node@22` or `bun@1`, and resolves to its program's path. The makers of Bun and Deno
 * publish them on npm. Node's do not, so it comes from conda-forge, and from a third party's npm package only where
 * micromamba is missing.
 */
export async function runtimePath(directory, spec) {
  const [name, version] = spec.split('@')
  if (name === 'node' && spawnSync('micromamba', ['--version']).status === 0) {
    const prefix = join(directory, `node-${version}`)
    const source = ['--override-channels', '--channel', 'conda-forge', `nodejs=${version}`]
    await run(directory, 'micromamba', 'create', '--yes', '--quiet', '--prefix', prefix, ...source)
    return join(prefix, 'bin/node')
  }
  const script = `${name} ${name === 'deno' ? 'eval ' : ''}-p process.execPath`
  return (await run(directory, 'npx', '--yes', '--package', spec, '--call', script)).trim()
}
