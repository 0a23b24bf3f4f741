/** One Level program on `firkin/level` and on classic-level, in a new process for each round. */
import { rmSync } from 'node:fs'
import { type Flags, nodeFlagsOf } from '../flags.js'
import { runJob } from '../processes/child.js'
import type { RowResult } from '../report/results.js'
import { showProgress } from '../report/text.js'
import type { StoreName } from '../stores/driver.js'
import { rotated } from '../table/rotation.js'
import { LEVEL_ROWS } from '../table/rows.js'

export async function runLevel(stores: StoreName[], flags: Flags, directory: string): Promise<RowResult[]> {
  const engines = stores.filter((store) => store === 'firkin' || store === 'classic-level')
  const rows = LEVEL_ROWS.filter(({ id }) => flags.selected.has(id))
  const steps = rows.map(({ id }) => id)
  if (rows.length === 0 || engines.length === 0) return []

  const results = rows.map((row): RowResult => ({ ...row, against: ['classic-level'], rates: {} }))
  const size = { keys: flags.keys, boxMs: flags.boxMs }
  for (let round = 0; round < flags.rounds; round++) {
    for (const engine of rotated(engines, round)) {
      showProgress(`Level program on ${engine}`)
      const rates = await runJob(
        nodeFlagsOf(engine, flags),
        'runLevelProgram',
        engine,
        directory,
        steps,
        size,
      )
      rmSync(directory, { recursive: true })
      steps.forEach((step, index) => (results[index].rates[engine] ??= []).push(rates[step]!))
    }
  }
  return results
}
