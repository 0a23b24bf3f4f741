import { readdirSync } from 'node:fs'
import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import typescript from 'typescript-eslint'

const nodeGlobals = Object.fromEntries(
  Object.getOwnPropertyNames(globalThis).map((name) => [name, 'readonly']),
)

/** The folders of `core`, from the top down. Each may import only from the rows below its own, types included. */
const LAYERS = [
  ['admin', 'replication'],
  ['store'],
  ['sharing'],
  ['engines'],
  ['writing', 'reading', 'merge', 'recovery', 'backup'],
  ['checkpoint'],
  ['log'],
  ['directory'],
  ['partitions'],
  ['keys', 'time', 'values'],
  ['runtime', 'types'],
]

const CORE = 'packages/core/src'
const folders = readdirSync(new URL(CORE, import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name)

function layerRule(folder) {
  const row = LAYERS.findIndex((names) => names.includes(folder))
  if (row < 0) throw new Error(`${CORE}/${folder} needs a place in LAYERS.`)
  const forbidden = [...LAYERS.slice(0, row + 1).flat(), 'index', 'internal'].filter(
    (name) => name !== folder,
  )
  const regex = `^(\\.\\./)+(${forbidden.join('|')})(/|\\.js$)|^@firkin/core`
  const message = `"${folder}" may import only from the layers below it. See docs/architecture.md.`
  return {
    files: [`${CORE}/${folder}/**/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
  }
}

export default defineConfig(
  { ignores: ['**/dist'] },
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
  folders.map(layerRule),
)
