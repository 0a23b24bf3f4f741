import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { effort } from '../support/effort.js'
import { scratchDirectory } from '../support/scratch.js'

/** None stands for the whole suite, on the database and on a sublevel. */
const PARTS = effort(['put-get-del', 'batch', 'iterator-range'], [])

test("abstract-level's own suite passes", () => {
  const suite = fileURLToPath(new URL('level-suite.js', import.meta.url))
  const options = { encoding: 'utf8', maxBuffer: 2 ** 26, timeout: 280_000 }
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [suite, scratchDirectory(), ...PARTS],
    options,
  )

  expect(stdout.match(/^not ok.*(\n {2}.*)*/gm) ?? []).toEqual([])
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
  expect(stdout.match(/# (SKIP|TODO)\b.*|^ok \d+ skip$/gm) ?? []).toEqual([])
  // The suite leaves out, without a word, whatever a database does not declare.
  expect(Number(/^# pass +(\d+)$/m.exec(stdout)[1])).toBeGreaterThanOrEqual(effort(100, 5168))
}, 300_000)
