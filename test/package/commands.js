import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url))

/** `npm run` and git hooks point these at the checkout, which a user's program knows nothing of. */
const OF_THE_CHECKOUT =
  /^(NODE_PATH|NODE_OPTIONS|GIT_(DIR|INDEX_FILE|WORK_TREE)|npm_(config_local_prefix|package_.*|lifecycle_.*))$/
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THE_CHECKOUT.test(name)))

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

/** The path of a runtime's program, from its package on npm, such as `node@22` or `bun`. */
export async function runtimePath(directory, spec) {
  const script = `${spec.split('@')[0]} -p process.execPath`
  return (await run(directory, 'npx', '--yes', '--package', spec, '--call', script)).trim()
}
