// Builds dist/. docs/architecture.md describes what is in it.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, posix } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const external = Object.keys({ ...dependencies, ...peerDependencies })

/** These are only lists of names from the engine, so that all entry points share one copy of it. */
const FRONTS = { index: 'core/src/index', record: 'record/src/tools/index' }
const ADAPTERS = Object.fromEntries(
  ['level', 'keyv', 'jetstream']
    .map((name) => [name, `adapters/src/${name}/index`])
    .filter(([, source]) => existsSync(`packages/${source}.ts`)),
)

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
    ...options,
  })
  return { code: outputFiles[0].text, names: Object.values(metafile.outputs)[0].exports }
}

/** Leaves the imports that match to another file of the build. */
function linkTo(filter, path) {
  return { name: path, setup: (build) => build.onResolve({ filter }, () => ({ path, external: true })) }
}

const withoutPiscina = {
  name: 'without-piscina',
  setup: (build) =>
    build.onResolve({ filter: /\/start-threads\.js$/ }, ({ resolveDir }) => ({
      path: join(resolveDir, 'start-threads.bundled.ts'),
    })),
}

const NODE = {
  directory: 'dist',
  extension: 'cjs',
  options: { format: 'cjs', supported: { 'dynamic-import': false } },
  plugins: [],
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
      contents: ['record', 'core', 'core/internal']
        .map((name) => `export * from '@firkin/${name}'`)
        .join('\n'),
      resolveDir: 'packages',
    },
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

async function buildCode() {
  const names = {}
  for (const [name, source] of Object.entries({ ...FRONTS, ...ADAPTERS })) {
    const entry = {
      entryPoints: [`packages/${source}.ts`],
      format: 'esm',
      external: [...external, 'firkin:worker'],
    }
    names[name] = (await bundle(entry)).names
    write(
      `dist/${name}.mjs`,
      `import entry from './${name}.cjs'\nexport const { ${names[name].join(', ')} } = entry\n`,
    )
  }
  const worker = await bundle({
    entryPoints: ['packages/merge-worker/src/thread.ts'],
    format: 'cjs',
    external: [],
  })
  write('dist/firkin-worker.cjs', worker.code)
  await buildFlavour(NODE, worker.code, names)
  await buildFlavour(BUNDLERS, worker.code, names)

  if (!existsSync('packages/cli/src/main.ts')) return
  const plugins = [linkTo(/^@firkin\//, './engine.cjs')]
  const cli = await bundle({ ...NODE.options, entryPoints: ['packages/cli/src/main.ts'], plugins })
  write('dist/cli.cjs', cli.code, 0o755)
}

function buildTypes() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags = [
    '--noEmit',
    'false',
    '--declaration',
    '--emitDeclarationOnly',
    '--noCheck',
    '--rootDir',
    'packages',
  ]
  execFileSync(process.execPath, [tsc, ...flags, '--outDir', 'dist/types'], { stdio: 'inherit' })
  write('dist/types/package.json', '{ "type": "commonjs" }\n')
  for (const file of readdirSync('dist/types', { recursive: true }).filter((file) =>
    file.endsWith('.d.ts'),
  )) {
    const linked = readFileSync(`dist/types/${file}`, 'utf8').replace(
      /'@firkin\/([\w-]+)(?:\/(\w+))?'/g,
      (_, name, entry = 'index') => `'${posix.relative(posix.dirname(file), `${name}/src/${entry}.js`)}'`,
    )
    write(`dist/types/${file}`, linked)
  }
  for (const [name, source] of Object.entries({ ...FRONTS, ...ADAPTERS })) {
    for (const extension of ['d.cts', 'd.mts'])
      write(`dist/${name}.${extension}`, `export * from './types/${source}.js'\n`)
  }
}

await buildCode()
if (!process.argv.includes('--no-types')) buildTypes()
