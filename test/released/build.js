import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The release that wrote format 1. */
const COMMIT = 'fc3871a908965cbc6688a09e3b90417aa9f71100'
const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Builds the release from the repository's history. FIRKIN_RELEASED names a directory where that is already done. */
export default function build({ provide }) {
  const given = process.env.FIRKIN_RELEASED
  const directory = given ?? mkdtempSync(join(tmpdir(), 'firkin-released-'))
  provide('released', directory)
  if (given) return undefined

  const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: 'inherit' })
  const isInClone = spawnSync('git', ['cat-file', '-e', COMMIT], { cwd: ROOT }).status === 0
  if (!isInClone && spawnSync('git', ['fetch', '--depth=1', 'origin', COMMIT], { cwd: ROOT }).status !== 0) {
    rmSync(directory, { recursive: true })
    throw new Error(
      `These checks build commit ${COMMIT}, which this checkout does not have and cannot fetch. ` +
        'Clone the repository with its history, or set FIRKIN_RELEASED to a directory where that commit is built.',
    )
  }
  run(ROOT, 'git', 'archive', `--output=${join(directory, 'source.tar')}`, COMMIT)
  run(directory, 'tar', '-xf', 'source.tar')
  run(directory, process.execPath, 'scripts/setup.js', 'demo')
  run(directory, process.execPath, 'scripts/build.js', '--no-types')
  return () => rmSync(directory, { recursive: true, force: true })
}
