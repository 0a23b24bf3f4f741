// `npm run test:platform` installs the package, and runs `checks.js` on it under this Node.
// With `--wine`, as `npm run test:windows`, that is done under each of two Nodes for Windows instead.
import { spawnSync } from 'node:child_process'
import { cpSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { runUnderWine, WINDOWS_NODES } from './wine.js'

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url))
const app = realpathSync(mkdtempSync(join(tmpdir(), 'firkin-platform-')))

/** Through a shell, because on Windows npm is a batch file. */
function npm(command) {
  const { status, stdout, stderr } = spawnSync(`npm ${command}`, { cwd: app, shell: true })
  if (status !== 0) throw new Error(`npm ${command} failed:\n${stdout}${stderr}`)
}

try {
  writeFileSync(join(app, 'package.json'), '{ "private": true }\n')
  npm(`pack "${join(CHECKOUT, '.')}"`)
  const tarball = readdirSync(app).find((name) => name.endsWith('.tgz'))
  npm(`install --prefix . --no-audit --no-fund --prefer-offline ./${tarball}`)
  // From there, the `dist` that these programs import is the installed one.
  const tests = join(app, 'node_modules/firkin/test')
  for (const name of ['platform', 'processes', 'simulation', 'support']) {
    cpSync(join(CHECKOUT, 'test', name), join(tests, name), { recursive: true })
  }
  const args = ['--test-reporter=spec', 'checks.js']
  const cwd = join(tests, 'platform')
  const statuses = process.argv.includes('--wine')
    ? WINDOWS_NODES.map((version) => runUnderWine(version, args, cwd, join(CHECKOUT, 'node_modules/.cache')))
    : [spawnSync(process.execPath, args, { cwd, stdio: 'inherit' }).status ?? 1]
  process.exitCode = statuses.find((status) => status !== 0)
} finally {
  rmSync(app, { recursive: true, force: true, maxRetries: 5 })
}
