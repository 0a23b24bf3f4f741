/** Exits with 1 if a store gave a wrong result or failed, and 2 for wrong usage. A missed target is only reported. */
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { type Flags, parseFlags, USAGE } from './flags.js'
import { killChildren } from './processes/child.js'
import { canChart, toChart } from './report/chart.js'
import { type Results, toJson } from './report/results.js'
import { showProgress, toText } from './report/text.js'
import { Benchmark } from './benchmark.js'

/** By a rename, so that an interrupted run leaves a whole file. */
function save(path: string, contents: string): void {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(`${path}.new`, contents)
  renameSync(`${path}.new`, path)
}

async function measure(flags: Flags): Promise<Results> {
  const { json } = flags
  if (json !== '-') console.error(`The results go to ${json} as they come.`)
  const results = await new Benchmark(flags, (soFar) => json !== '-' && save(json, toJson(soFar))).run()
  showProgress('')
  if (results.failures.length > 0) process.exitCode = 1
  return results
}

async function main(flags: Flags): Promise<void> {
  if (flags.help) return void process.stdout.write(USAGE)
  const results = flags.from
    ? (JSON.parse(readFileSync(flags.from, 'utf8')) as Results)
    : await measure(flags)
  process.stdout.write(flags.json === '-' ? toJson(results) : toText(results))
  if (flags.chart) save(flags.chart, toChart(results))
  else if (flags.usualChart && canChart(results) && results.failures.length === 0) {
    save(flags.usualChart, toChart(results))
    console.error(`The chart is in ${flags.usualChart}.`)
  }
}

let flags: Flags
try {
  flags = parseFlags(process.argv.slice(2))
} catch (error) {
  console.error(`${(error as Error).message}\nRun with --help for the flags.`)
  process.exit(2)
}
await main(flags).catch((error) => {
  showProgress('')
  console.error(error)
  process.exitCode = 1
  killChildren()
})
