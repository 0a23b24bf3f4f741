// Runs the model test, the sweeps and real kills with fresh seeds on every core, until every goal that was given is met.
import { randomInt } from 'node:crypto'
import { appendFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { FEATURES } from '../simulation/coverage.js'
import { Job } from './job.js'
import { KINDS } from './kinds.js'

const USAGE =
  'npm run soak -- [--minutes N] [--states N] [--faults N] [--models N] [--lives N] [--indexes N] [--kills N] [--crowds N] [--takeovers N] [--seed N] [--jobs N]'
const FAILURES = resolve('soak-failures.txt')
/** Several times what the longest sweep takes on a slow, busy machine. */
const HUNG_AFTER_MS = 900_000

// Nothing here uses TLS, and reading certificates would take most of the start of each process that is killed.
delete process.env.NODE_EXTRA_CA_CERTS

const names = ['minutes', 'seed', 'jobs', ...Object.keys(KINDS)]
const { values } = parseArgs({ options: Object.fromEntries(names.map((name) => [name, { type: 'string' }])) })
const jobs = Number(values.jobs ?? availableParallelism())
if (Object.values(values).some((value) => !(Number(value) >= 0)) || jobs < 1)
  throw new Error(`Usage: ${USAGE}`)

const hasCounts = Object.keys(KINDS).some((kind) => kind in values)
const deadline = Date.now() + 60_000 * Number(values.minutes ?? (hasCounts ? 0 : 5))
const tallies = Object.keys(KINDS).map((kind) => ({
  kind,
  passed: 0,
  failed: 0,
  running: 0,
  spentMs: 0,
  uses: {},
}))
let nextSeed = Number(values.seed ?? randomInt(2 ** 30))

/** The kind that has had the least time, of those that are short of their goal. */
function nextDue() {
  const isDue = ({ kind, passed, failed, running }) =>
    Date.now() < deadline || passed + failed + running < Number(values[kind] ?? 0)
  return tallies.filter(isDue).sort((a, b) => a.spentMs - b.spentMs)[0]
}

async function work() {
  const job = new Job(new URL('kinds.js', import.meta.url), HUNG_AFTER_MS)
  for (let tally = nextDue(); tally; tally = nextDue()) {
    const seed = nextSeed++
    const startedAt = Date.now()
    tally.running++
    const { count, uses = [], error } = await job.run(tally.kind, seed)
    tally.running--
    tally.spentMs += Date.now() - startedAt
    if (error) noteFailure(tally, seed, error)
    else tally.passed += count
    for (const feature of uses) tally.uses[feature] = (tally.uses[feature] ?? 0) + count
  }
  await job.stop()
}

function noteFailure(tally, seed, error) {
  const command = `npm run soak -- --${tally.kind} 1 --seed ${seed}`
  tally.failed++
  process.exitCode = 1
  appendFileSync(FAILURES, `${new Date().toISOString()}  ${command}\n${error}\n\n`)
  console.error(`Failed: ${command}\n  ${error.split('\n')[0]}`)
}

function report() {
  console.log(`Passed: ${tallies.map(({ kind, passed }) => `${passed} ${kind}`).join(', ')}`)
  const failed = tallies.reduce((sum, { failed }) => sum + failed, 0)
  if (failed > 0) console.log(`Failed: ${failed}. The seeds and errors are in ${FAILURES}`)
}

/** A power cut or a kill has the features that were used in the life which it ended. */
function reportFeatures() {
  const ran = tallies.filter(({ passed }) => passed > 0)
  const row = (cell) => Object.fromEntries(ran.map((tally) => [tally.kind, cell(tally)]))
  console.table({
    passed: row(({ passed }) => passed),
    ...Object.fromEntries(FEATURES.map((name) => [`with ${name}`, row(({ uses }) => uses[name] ?? 0)])),
    'ms each': row(({ spentMs, passed }) => Number((spentMs / passed).toFixed(1))),
  })
}

console.log(`Seeds from ${nextSeed}, ${jobs} at a time`)
const reporting = setInterval(report, 30_000)
await Promise.all(Array.from({ length: jobs }, work))
clearInterval(reporting)
reportFeatures()
report()
