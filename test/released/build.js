import { execFileSync, spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The last release that wrote each earlier format. */
const COMMITS = {
  1: 'fc3871a908965cbc6688a09e3b90417aa9f71100',
  2: 'c1520a25afa6dd375a27ed004ce2f2c548d7f472',
}
const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Builds the releases from the repository's history. FIRKIN_RELEASED_N names a directory where format N's is already built. */
export default function setUp({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'firkin-released-'))
  const remove = () => rmSync(scratch, { recursive: true, force: true })
  const rootOf = ([format, commit]) => [
    Number(format),
    process.env[`FIRKIN_RELEASED_${format}`] ?? build(format, commit, join(scratch, format)),
  ]
  try {
    provide('released', Object.entries(COMMITS).map(rootOf))
  } catch (error) {
    remove()
    throw error
  }
  return remove
}

function build(format, commit, directory) {
  const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: 'inherit' })
  const isInClone = spawnSync('git', ['cat-file', '-e', commit], { cwd: ROOT }).status === 0
  if (!isInClone && spawnSync('git', ['fetch', '--depth=1', 'origin', commit], { cwd: ROOT }).status !== 0) {
    throw new Error(
      `These checks build commit ${commit}, which this checkout does not have and cannot fetch. ` +
        `Clone the repository with its history, or set FIRKIN_RELEASED_${format} to a directory where that commit is built.`,
    )
  }
  mkdirSync(directory)
  run(ROOT, 'git', 'archive', `--output=${join(directory, 'source.tar')}`, commit)
  run(directory, 'tar', '-xf', 'source.tar')
  run(directory, process.execPath, 'scripts/setup.js', 'demo')
  run(directory, process.execPath, 'scripts/build.js', '--no-types')
  return directory
}
