// Installs what a script needs, on a machine that has only Node and npm. Does nothing if that is already done.
// Only `setup.js bench` installs the benchmark's native peers, one of which compiles for minutes.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const PNPM = 'pnpm@10.34.9'
const FILTERS = { demo: ['firkin'], test: ['firkin', '@firkin/test'], bench: ['firkin', '@firkin/bench'] }

const scope = process.argv[2]
const root = new URL('..', import.meta.url)
const stamp = new URL(`node_modules/.setup-${scope}`, root)
const wanted = createHash('sha256')
  .update(readFileSync(new URL('pnpm-lock.yaml', root)))
  .digest('hex')

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  const filters = FILTERS[scope].map((name) => `--filter ${name}`).join(' ')
  const command = `npx --yes ${PNPM} install --frozen-lockfile --config.confirmModulesPurge=false ${filters}`
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
  writeFileSync(stamp, wanted)
}
