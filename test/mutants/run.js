// Shows that the tests can fail. It applies each mutant to a copy of the project, and names the test that goes red.
// An argument, such as `reading` or `nonce`, picks the mutants whose group or description matches it.
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { MUTANTS } from './mutants.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const copy = mkdtempSync(join(tmpdir(), 'firkin-mutants-'))
cpSync(root, copy, {
  recursive: true,
  filter: (path) => !['node_modules', '.git', 'dist'].includes(basename(path)),
})
symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'))

function firstFailure(tests) {
  const flags = [
    'run',
    ...tests.split(' '),
    '--mode=all',
    '--bail=1',
    '--testTimeout=120000',
    '--reporter=json',
    '--outputFile=report.json',
  ]
  spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', ...flags], { cwd: copy })
  const { testResults } = JSON.parse(readFileSync(join(copy, 'report.json'), 'utf8'))
  rmSync(join(copy, 'report.json'))
  return testResults.flatMap((file) => file.assertionResults).find(({ status }) => status === 'failed')?.title
}

/** A test that fails without a mutant would seem to catch every one. */
const failuresBefore = new Map()

function judge([what, file, code, replacement, tests]) {
  const path = join(copy, 'packages', `${file}.ts`)
  const source = existsSync(path) ? readFileSync(path, 'utf8') : ''
  if (source.split(code).length !== 2) return `STALE     ${what}: ${file} does not have its code exactly once`
  if (!failuresBefore.has(tests)) failuresBefore.set(tests, firstFailure(tests))
  if (failuresBefore.get(tests)) return `UNTRIED   ${what}: "${failuresBefore.get(tests)}" fails without it`
  writeFileSync(path, source.replace(code, replacement))
  const failure = firstFailure(tests)
  writeFileSync(path, source)
  return failure ? `caught    ${what}: ${basename(tests)}, "${failure}"` : `SURVIVED  ${what}`
}

try {
  for (const [group, mutants] of Object.entries(MUTANTS)) {
    for (const mutant of mutants) {
      if (!new RegExp(process.argv[2] ?? '').test(`${group}: ${mutant[0]}`)) continue
      const verdict = judge(mutant)
      console.log(verdict)
      if (!verdict.startsWith('caught')) process.exitCode = 1
    }
  }
} finally {
  rmSync(copy, { recursive: true })
}
