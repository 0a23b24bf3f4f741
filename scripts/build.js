// Builds dist/. docs/architecture.md describes what is in it.
import { createHash } from 'node:crypto'
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const external = Object.keys({ ...dependencies, ...peerDependencies })

/** The packages that make up the engine, from the bottom up. */
const ENGINE = ['base', 'files', 'documents', 'record', 'runs', 'core']

/** These are only lists of names from the engine, so that all entry points share one copy of it. */
const FRONTS = { index: 'core/src/index', record: 'record/src/tools/index' }
const ADAPTERS = Object.fromEntries(
  ['level', 'keyv', 'session', 'rate-limit', 'unstorage', 'jetstream'].map((name) => [
    name,
    `adapters/src/${name}/index`,
  ]),
)

/** The directories of the third-party packages whose code is in the build. */
const bundledPackages = new Set()

/** Copies of the engine in one thread work as one only if they were built from the same sources. */
function hashOfEngine() {
  const hash = createHash('sha256')
  for (const directory of ENGINE.map((name) => `packages/${name}/src`)) {
    const names = readdirSync(directory, { recursive: true }).filter((name) => name.endsWith('.ts'))
    for (const name of names.sort()) hash.update(readFileSync(join(directory, name)))
  }
  return hash.digest('hex').slice(0, 16)
}

function write(path, contents, mode) {
  mkdirSync(dirname(path), { recursive: true })
  // Through a rename, so that a program that is starting never loads half a file.
  writeFileSync(`${path}.${process.pid}`, contents, { mode })
  renameSync(`${path}.${process.pid}`, path)
}

async function bundle(options) {
  const { outputFiles, metafile } = await build({
    bundle: true,
    platform: 'node',
    target: 'node20',
    tsconfig: 'tsconfig.base.json',
    minifySyntax: true,
    metafile: true,
    write: false,
    external,
    ...(process.argv.includes('--source-maps') && {
      sourcemap: 'inline',
      sourcesContent: false,
      outfile: 'dist/bundle.js',
    }),
    ...options,
  })
  for (const input of Object.keys(metafile.inputs)) {
    const [directory] = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input) ?? []
    if (directory) bundledPackages.add(directory)
  }
  return { code: outputFiles[0].text, names: Object.values(metafile.outputs)[0].exports }
}

/** Leaves the imports that match to another file of the build. */
function linkTo(filter, path) {
  return { name: path, setup: (build) => build.onResolve({ filter }, () => ({ path, external: true })) }
}

const withoutPiscina = {
  name: 'without-piscina',
  setup: (build) =>
    build.onResolve({ filter: /^\.\/start-threads\.js$/ }, ({ resolveDir }) => ({
      path: join(resolveDir, 'start-threads.bundled.ts'),
    })),
}

/** Jest's jsdom has no web streams, and `node-globals.js` would load Node's with the engine, and not with the first archive. */
const webStreamsForTar = {
  name: 'web-streams-for-tar',
  setup: (build) =>
    build.onLoad({ filter: /modern-tar.dist.web.index\.js$/ }, ({ path }) => ({
      contents:
        "import { ByteLengthQueuingStrategy, ReadableStream, WritableStream } from 'node:stream/web'\n" +
        readFileSync(path, 'utf8'),
    })),
}

const NODE = {
  directory: 'dist',
  extension: 'cjs',
  options: { format: 'cjs', supported: { 'dynamic-import': false } },
  plugins: [webStreamsForTar],
  reexport: (names, from) =>
    `'use strict'\nconst engine = require('${from}')\n${names.map((name) => `exports.${name} = engine.${name}\n`).join('')}`,
  workerCode: (source) =>
    `'use strict'\nexports.file = typeof __dirname === 'string' ? __dirname + '/firkin-worker.cjs' : undefined\n` +
    `exports.source = ${JSON.stringify(source)}\n`,
}

const BUNDLERS = {
  directory: 'dist/bundler',
  extension: 'mjs',
  options: { format: 'esm' },
  plugins: [withoutPiscina],
  reexport: (names, from) => `export { ${names.join(', ')} } from '${from}'\n`,
  workerCode: (source) => `export const source = ${JSON.stringify(source)}\n`,
}

async function buildFlavour({ directory, extension, options, plugins, reexport, workerCode }, worker, names) {
  const engine = await bundle({
    ...options,
    stdin: {
      contents: [...ENGINE, 'core/internal'].map((name) => `export * from '@firkin/${name}'`).join('\n'),
      resolveDir: 'packages',
    },
    define: { FIRKIN_BUILD: JSON.stringify(hashOfEngine()) },
    inject: ['scripts/node-globals.js'],
    plugins: [...plugins, linkTo(/^firkin:worker$/, `./worker-code.${extension}`)],
  })
  write(`${directory}/engine.${extension}`, engine.code)
  write(`${directory}/worker-code.${extension}`, workerCode(worker))
  for (const name of Object.keys(FRONTS)) {
    write(`${directory}/${name}.${extension}`, reexport(names[name], `./engine.${extension}`))
  }
  for (const [name, source] of Object.entries(ADAPTERS)) {
    const plugins = [linkTo(/^@firkin\//, `./engine.${extension}`)]
    const adapter = await bundle({ ...options, entryPoints: [`packages/${source}.ts`], plugins })
    write(`${directory}/${name}.${extension}`, adapter.code)
  }
}

/** Returns the names that each entry point exports. */
async function buildLibrary() {
  const names = {}
  for (const [name, source] of Object.entries({ ...FRONTS, ...ADAPTERS })) {
    const entry = {
      entryPoints: [`packages/${source}.ts`],
      format: 'esm',
      external: [...external, 'firkin:worker'],
    }
    names[name] = (await bundle(entry)).names
    const exports = names[name].includes('default')
      ? 'export default entry.default'
      : `export const { ${names[name].join(', ')} } = entry`
    write(`dist/${name}.mjs`, `import entry from './${name}.cjs'\n${exports}\n`)
  }
  const worker = await bundle({
    entryPoints: ['packages/merge-worker/src/thread.ts'],
    format: 'cjs',
    external: [],
  })
  write('dist/firkin-worker.cjs', worker.code)
  await buildFlavour(NODE, worker.code, names)
  await buildFlavour(BUNDLERS, worker.code, names)
  return names
}

async function buildCommand() {
  const plugins = [linkTo(/^@firkin\//, './engine.cjs')]
  const cli = await bundle({ ...NODE.options, entryPoints: ['packages/cli/src/main.ts'], plugins })
  write('dist/cli.cjs', cli.code, 0o755)
}

function buildNotices() {
  const notices = [...bundledPackages].sort().map((directory) => {
    const { name, version, license } = JSON.parse(readFileSync(`${directory}/package.json`, 'utf8'))
    return `===== ${name} ${version} (${license}) =====\n\n${readFileSync(`${directory}/LICENSE`, 'utf8')}`
  })
  const preface = 'The files in this directory include code from these packages, under their own licences.\n'
  write('dist/THIRD-PARTY-NOTICES.txt', [preface, ...notices].join('\n'))
}

async function buildTypes(names) {
  // Loading the compiler takes as long as the rest of a build without types.
  const { declarationFiles } = await import('./declarations.js')
  const entries = Object.entries({ ...FRONTS, ...ADAPTERS })
  const files = declarationFiles(
    Object.fromEntries(entries.map(([name, source]) => [name, { source, values: names[name] }])),
  )
  for (const [path, text] of files) write(`dist/${path}`, text)
  for (const name of readdirSync('dist/types', { recursive: true })) {
    const path = `types/${name.replaceAll('\\', '/')}`
    if (path.endsWith('.d.ts') && !files.has(path)) rmSync(`dist/${path}`, { force: true })
  }
}

const names = await buildLibrary()
await buildCommand()
buildNotices()
if (!process.argv.includes('--no-types')) await buildTypes(names)
