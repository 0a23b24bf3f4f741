import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, inject, test } from 'vitest'
import { CHECKOUT, run } from './commands.js'
import { expectMergeOnAnotherThread } from './witness.js'

const { tarball, fromTarball, fromGit, withPeers } = inject('installs')
const node = (directory, ...args) => run(directory, process.execPath, ...args)
const installed = (app, path = '') => join(app, 'node_modules/firkin', path)
const filesOf = (app) => readdirSync(installed(app), { recursive: true }).sort()
const manifest = JSON.parse(readFileSync(installed(fromTarball, 'package.json'), 'utf8'))

/** Without `skipLibCheck`, so Firkin's declarations are checked too. */
function compile(app, name, ...flags) {
  const files = ['mts', 'cts'].map((extension) => `${name}.${extension}`)
  for (const file of files) copyFileSync(join(app, `${name}.ts`), join(app, file))
  const tsc = join(CHECKOUT, 'node_modules/typescript/bin/tsc')
  const common = ['--strict', '--noEmit', '--target', 'es2022', '--lib', 'es2022', '--types', 'node']
  return node(app, tsc, ...common, ...flags, ...files)
}

describe.each([
  ['the tarball', fromTarball],
  ['a git URL', fromGit],
])('installed from %s, without the optional peers', (_, app) => {
  test.each(['import', 'require'])(
    'under %s it puts, gets, merges on another thread and reopens',
    async (kind) => {
      const output = await node(
        app,
        '--require',
        './witness.cjs',
        kind === 'import' ? 'import.mjs' : 'require.cjs',
      )
      expect(output).toContain('round trip done')
      expectMergeOnAnotherThread(output)
    },
  )

  test('import and require give the same classes', () =>
    node(app, 'same-classes.mjs', 'firkin', 'firkin/record'))

  test('the adapters for web frameworks load, so that Fastify needs no express-session', () =>
    node(app, 'same-classes.mjs', 'firkin/session', 'firkin/rate-limit', 'firkin/unstorage'))

  test('its types hold in both kinds of module', async () => {
    const peers = Object.keys(manifest.peerDependencies)
    expect(peers.filter((name) => existsSync(join(app, 'node_modules', name)))).toEqual([])
    await compile(app, 'types', '--module', 'node16')
  })

  test('the firkin command runs', async () => {
    const firkin = (...args) => run(app, join(app, 'node_modules/.bin/firkin'), ...args)
    await firkin('put', 'command-store', 'key', 'a value')
    expect(await firkin('get', 'command-store', 'key')).toContain('a value')
  })
})

describe('with the optional peers', () => {
  test('import and require give the same classes from every entry point', () => {
    const entries = Object.keys(manifest.exports).filter((entry) => entry !== './package.json')
    return node(withPeers, 'same-classes.mjs', ...entries.map((entry) => `firkin${entry.slice(1)}`))
  })

  test('Level and Keyv run on the adapters', async () => {
    expect(await node(withPeers, 'adapters.mjs')).toContain('adapters done')
  })

  test.each([
    ['Node', ['--module', 'node16']],
    ['a bundler', ['--module', 'preserve']],
  ])("the adapters' types hold as %s resolves them", (_, flags) =>
    compile(withPeers, 'adapter-types', ...flags),
  )

  test('importing firkin loads no adapter, command line, piscina or worker thread', async () => {
    const loaded = (await node(withPeers, 'loaded.mjs')).trim().split('\n')
    const names = loaded.map((path) => (path.startsWith('firkin/') ? path : path.split('/')[0]))
    expect([...new Set(names)].sort()).toEqual([
      'crc-32',
      'firkin/dist/engine.cjs',
      'firkin/dist/index.cjs',
      'firkin/dist/index.mjs',
    ])
    const engine = readFileSync(installed(withPeers, 'dist/engine.cjs'), 'utf8')
    const packages = new Set(engine.match(/(?<=^\/\/ packages\/)[^/]+/gm))
    // A store in memory, and a small flush of any index, run the workers' tasks on the main thread.
    expect([...packages].sort()).toEqual([
      'base',
      'core',
      'documents',
      'files',
      'merge-worker',
      'record',
      'runs',
    ])
    expect(engine).not.toContain('// packages/merge-worker/src/thread.ts')
  })
})

describe('the tarball', () => {
  const tool = (name, ...args) => run(fromTarball, join(CHECKOUT, 'test/node_modules/.bin', name), ...args)

  test('is clean under publint', async () => {
    expect(await tool('publint', 'run', tarball, '--strict')).toContain('All good')
  })

  test('is clean under attw', async () => {
    expect(await tool('attw', tarball)).toContain('No problems found')
  })

  test('has no install script or native build, and neither has anything that it needs', () => {
    const { packages } = JSON.parse(readFileSync(join(fromTarball, 'package-lock.json'), 'utf8'))
    expect(Object.keys(packages)).toContain('node_modules/firkin')
    expect(Object.keys(packages).filter((name) => packages[name].hasInstallScript)).toEqual([])
    expect(Object.keys(manifest.scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([])
    expect(filesOf(fromTarball).filter((name) => /\.(gyp|node)$/.test(name))).toEqual([])
  })

  test('has the files of a fresh build, and no others', () => {
    expect(filesOf(fromTarball)).toEqual(filesOf(fromGit))
  })

  test('has the licences of the code that is bundled into it', () => {
    const notices = readFileSync(installed(fromTarball, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8')
    for (const name of ['cborg', 'crc-32', 'modern-tar']) {
      expect(notices).toContain(readFileSync(join(CHECKOUT, 'node_modules', name, 'LICENSE'), 'utf8'))
    }
  })
})
