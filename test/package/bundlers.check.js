import { readdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { build } from 'esbuild'
import { beforeAll, describe, expect, inject, test } from 'vitest'
import webpack from 'webpack'
import { scratchDirectory } from '../support/scratch.js'
import { run } from './commands.js'
import { bundlableMainJob, expectMainJobDone } from './main-job.js'

const { withPeers: app } = inject('installs')

/** For abstract-level, which is CommonJS. docs/adapters.md gives it to users. */
const REQUIRE_BANNER =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);"

const withEsbuild = (options) => async (entry, outfile) => {
  const banner = { js: options.format === 'esm' && entry === 'adapters.mjs' ? REQUIRE_BANNER : '' }
  const common = { absWorkingDir: app, bundle: true, platform: 'node', logLevel: 'silent' }
  return (await build({ ...common, entryPoints: [entry], outfile, banner, ...options })).warnings
}

async function withWebpack(entry, outfile) {
  const output = { path: dirname(outfile), filename: basename(outfile) }
  const config = { context: app, mode: 'production', target: 'node', entry: `./${entry}`, output }
  const { errors, warnings } = (await promisify(webpack)(config)).toJson({
    all: false,
    errors: true,
    warnings: true,
  })
  return [...errors, ...warnings]
}

beforeAll(() => writeFileSync(join(app, 'cities-to-bundle.mjs'), bundlableMainJob()))

describe.each([
  ['esbuild as an ES module', 'app.mjs', withEsbuild({ format: 'esm' })],
  ['esbuild as minified CommonJS', 'app.cjs', withEsbuild({ format: 'cjs', minify: true })],
  ['esbuild without the "module" condition', 'app.cjs', withEsbuild({ format: 'cjs', conditions: [] })],
  ['webpack', 'app.cjs', withWebpack],
])('bundled into one file by %s, and with no node_modules', (_, name, bundle) => {
  async function bundleAndRun(entry) {
    const directory = scratchDirectory()
    expect(await bundle(entry, join(directory, name))).toEqual([])
    // webpack moves licence comments to a file of their own.
    expect(readdirSync(directory).filter((file) => !file.endsWith('.LICENSE.txt'))).toEqual([name])
    expect(() => createRequire(join(directory, name)).resolve('firkin')).toThrow()
    return run(directory, process.execPath, '--require', join(app, 'witness.cjs'), name)
  }

  test('the main job runs, and merges on another thread', async () => {
    expectMainJobDone(await bundleAndRun('cities-to-bundle.mjs'))
  })

  test('Level and Keyv run on the adapters', async () => {
    expect(await bundleAndRun('adapters.mjs')).toContain('adapters done')
  })
})
