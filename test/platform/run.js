// `npm run test:platform` installs the package, and runs `checks.js` on it under this Node.
// With `--wine`, as `npm run test:windows`, that is done under Node for Windows instead.
import { spawnSync } from 'node:child_process'
import { cpSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { runUnderWine } from './wine.js'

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
  for (const name of ['platform', 'processes', 'support']) {
    cpSync(join(CHECKOUT, 'test', name), join(tests, name), { recursive: true })
  }
  const args = ['--test-reporter=spec', 'checks.js']
  const cwd = join(tests, 'platform')
  process.exitCode = process.argv.includes('--wine')
    ? runUnderWine(args, cwd, join(CHECKOUT, 'node_modules/.cache'))
    : (spawnSync(process.execPath, args, { cwd, stdio: 'inherit' }).status ?? 1)
} finally {
  rmSync(app, { recursive: true, force: true, maxRetries: 5 })
}
