// Runs the model test, the sweeps and real kills with fresh seeds, until every goal that was given is met.
import { randomInt } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { labelled, runModel, sweepFaults, sweepPowerCuts } from '../simulation/sweeps.js'

const USAGE = 'npm run soak -- [--minutes N] [--states N] [--faults N] [--models N] [--kills N] [--seed N]'

async function kill(seed) {
  const { killRound } = await import('../processes/kill-round.js')
  const directory = mkdtempSync(join(tmpdir(), 'firkin-soak-'))
  await labelled(`Kill with seed ${seed}, in ${directory}`, () => killRound(seed, directory))
  rmSync(directory, { recursive: true })
}

/** Each resolves to how many it did, if that is not one. */
const KINDS = {
  states: (seed) =>
    sweepPowerCuts(seed, { steps: 20 + (seed % 60), platform: seed % 10 === 0 ? 'win32' : 'linux' }),
  faults: (seed) => sweepFaults(seed, { steps: 60, stride: 7 }),
  models: (seed) =>
    runModel(seed, 400, { crashes: true, expiry: seed % 4 > 0, history: seed % 3 > 0, readers: true }),
  kills: (seed) => kill(seed),
}

const names = ['minutes', 'seed', ...Object.keys(KINDS)]
const { values } = parseArgs({ options: Object.fromEntries(names.map((name) => [name, { type: 'string' }])) })
if (Object.values(values).some((value) => !(Number(value) >= 0))) throw new Error(`Usage: ${USAGE}`)

const hasCounts = Object.keys(KINDS).some((kind) => kind in values)
const deadline = Date.now() + 60_000 * Number(values.minutes ?? (hasCounts ? 0 : 5))
const tallies = Object.keys(KINDS).map((kind) => ({ kind, count: 0, spentMs: 0 }))
const report = () => console.log(`Passed: ${tallies.map(({ kind, count }) => `${count} ${kind}`).join(', ')}`)
const reporting = setInterval(report, 30_000)

let seed = Number(values.seed ?? randomInt(2 ** 30))
console.log(`Seeds from ${seed}`)
for (;;) {
  const due = tallies.filter(({ kind, count }) => Date.now() < deadline || count < Number(values[kind] ?? 0))
  if (due.length === 0) break
  const [tally] = due.sort((a, b) => a.spentMs - b.spentMs)
  const startedAt = Date.now()
  tally.count += (await KINDS[tally.kind](seed++)) ?? 1
  tally.spentMs += Date.now() - startedAt
}
clearInterval(reporting)
report()
