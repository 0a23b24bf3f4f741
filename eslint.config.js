import { posix, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import typescript from 'typescript-eslint'

const PACKAGES_DIRECTORY = fileURLToPath(new URL('packages', import.meta.url))

const nodeGlobals = Object.fromEntries(
  Object.getOwnPropertyNames(globalThis).map((name) => [name, 'readonly']),
)

/** From the bottom up. A package imports only those before it. */
const PACKAGES = ['base', 'files', 'documents', 'record', 'runs', 'merge-worker', 'core']

/** The folders of `core`, from the top down. Each may import only from the rows below its own, types included. */
const LAYERS = [
  ['admin', 'replication'],
  ['store'],
  ['sharing'],
  ['engines'],
  ['writing', 'reading', 'merge', 'recovery', 'backup'],
  ['indexes'],
  ['checkpoint'],
  ['log'],
  ['directory'],
  ['partitions'],
  ['keys', 'time', 'values'],
  ['settings'],
  ['runtime', 'api'],
]

/** Refuses an import that leads upwards, or into a folder other than through its `index.ts`. */
const imports = {
  create({ filename, report }) {
    const from = relative(PACKAGES_DIRECTORY, filename).split(sep)
    const check = ({ source }) => {
      const message = source && complaintAbout(from, source.value)
      if (message) report({ node: source, message })
    }
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check }
  },
}

function complaintAbout(from, specifier) {
  const rankOf = (name) => (PACKAGES.includes(name) ? PACKAGES.indexOf(name) : Infinity)
  const [, sibling] = /^@firkin\/([^/]+)/.exec(specifier) ?? []
  if (sibling) return rankOf(sibling) < rankOf(from[0]) ? undefined : `"${from[0]}" lies below "${sibling}".`
  if (!specifier.startsWith('.')) return undefined
  const to = posix.join(...from.slice(0, -1), specifier).split('/')
  const shared = to.findIndex((name, depth) => depth === to.length - 1 || name !== from[depth])
  const [folder, ...within] = to.slice(shared)
  if (shared < 2) return 'Import another package by its name.'
  if (within.length > 0 && within.join() !== 'index.js') return `Import "${folder}" through its index.ts.`
  if (from[0] !== 'core' || shared > 2 || from.length === 3) return undefined
  const [own, other] = [from[2], folder].map((name) => LAYERS.findIndex((row) => row.includes(name)))
  return own >= 0 && other > own
    ? undefined
    : `"${from[2]}" may import only from the rows of LAYERS below its own.`
}

export default defineConfig(
  { ignores: ['**/dist', 'coverage'] },
  js.configs.recommended,
  { files: ['**/*.{js,mjs,cjs}'], languageOptions: { globals: nodeGlobals } },
  {
    files: ['packages/*/src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // An `async` method that awaits nothing is how a call rejects instead of throwing.
      '@typescript-eslint/require-await': 'off',
    },
  },
  {
    files: ['packages/*/src/**/*.ts'],
    ignores: ['packages/bench/**'],
    plugins: { firkin: { rules: { imports } } },
    rules: { 'firkin/imports': 'error' },
  },
)
