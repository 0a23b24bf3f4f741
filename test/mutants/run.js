// Shows that the tests can fail. It applies each mutant to a copy of the project, and names the test that goes red.
// An argument picks the mutants whose description matches it.
import { execFileSync, spawnSync } from 'node:child_process'
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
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
  execFileSync(process.execPath, ['scripts/build.js', '--no-types'], { cwd: copy, stdio: 'pipe' })
  const flags = ['run', ...tests.split(' '), '--bail=1', '--reporter=json', '--outputFile=report.json']
  spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', ...flags], { cwd: copy })
  const { testResults } = JSON.parse(readFileSync(join(copy, 'report.json'), 'utf8'))
  rmSync(join(copy, 'report.json'))
  return testResults.flatMap((file) => file.assertionResults).find(({ status }) => status === 'failed')?.title
}

try {
  for (const [what, file, code, replacement, tests] of MUTANTS) {
    if (!new RegExp(process.argv[2] ?? '').test(what)) continue
    const path = join(copy, 'packages', `${file}.ts`)
    const source = readFileSync(path, 'utf8')
    if (source.split(code).length !== 2)
      throw new Error(`${file} does not have the code of "${what}" exactly once.`)
    writeFileSync(path, source.replace(code, replacement))
    const failure = firstFailure(tests)
    writeFileSync(path, source)
    console.log(failure ? `caught    ${what}: ${basename(tests)}, "${failure}"` : `SURVIVED  ${what}`)
    if (!failure) process.exitCode = 1
  }
} finally {
  rmSync(copy, { recursive: true })
}
