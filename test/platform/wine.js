import { execFileSync, spawnSync } from 'node:child_process'
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

/** They differ in how they describe and delete files on Windows. */
export const WINDOWS_NODES = ['20.20.0', '22.22.2']
const HUNG_AFTER_MS = 600_000

/** Needs `wine` and `micromamba`. Keeps Node and Wine's drive in `cache`, and returns the exit status. */
export function runUnderWine(version, args, cwd, cache) {
  const env = {
    ...process.env,
    WINEPREFIX: join(cache, 'wine'),
    WINEDEBUG: '-all',
    // Or Wine would offer to download .NET and a browser.
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
    EXPECTED_PLATFORM: 'win32',
  }
  const run = (command, ...rest) =>
    execFileSync(command, rest, { env, stdio: ['ignore', 'ignore', 'inherit'] })
  mkdirSync(cache, { recursive: true })

  const prefix = join(cache, `node-${version}-win-64`)
  const node = join(prefix, 'node.exe')
  if (!existsSync(node)) {
    const source = ['--override-channels', '--channel', 'conda-forge', '--platform', 'win-64', '--no-deps']
    run('micromamba', 'create', '--yes', '--quiet', '--prefix', prefix, ...source, `nodejs=${version}`)
  }

  // Node under Wine cannot write to a pipe of the host.
  const log = join(cwd, 'output.txt')
  const output = openSync(log, 'w')
  try {
    const stamp = join(env.WINEPREFIX, 'is-ready')
    if (!existsSync(stamp)) {
      run('wineboot', '--init')
      run('wine', 'reg', 'add', 'HKCU\\Software\\Wine', '/v', 'Version', '/d', 'win10', '/f')
      writeFileSync(stamp, '')
    }
    const stdio = ['ignore', output, output]
    return spawnSync('wine', [node, ...args], { cwd, env, stdio, timeout: HUNG_AFTER_MS }).status ?? 1
  } finally {
    // Ends what is left on this drive, and nothing else.
    spawnSync('wineserver', ['--kill'], { env })
    closeSync(output)
    process.stdout.write(readFileSync(log))
  }
}
