/** Exits with 1 if a store gave a wrong result or failed, and 2 for wrong usage. A missed target is only reported. */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import os from 'node:os'
import { dirname, join } from 'node:path'
import { type Flags, parseFlags, USAGE } from './flags.js'
import { killChildren, runJob } from './processes/child.js'
import { toChart } from './report/chart.js'
import { type Results, type Section, toJson } from './report/results.js'
import { showProgress, toText } from './report/text.js'
import { runReplication } from './runs/replication.js'
import { runScale } from './runs/scale.js'
import type { StoreName } from './stores/driver.js'
import { runTable } from './table/rounds.js'
import { ROWS } from './table/rows.js'

const PACED_PER_SECOND = 200_000
const FULL_SPEED_SHARE = 0.4

const SECTIONS: Record<string, (flags: Flags, directory: string) => Promise<Section>> = {
  index: ({ nodeFlags, keys }, directory) => runJob(nodeFlags, 'measureIndex', directory, keys),
  replication: runReplication,
  'steady-paced': ({ nodeFlags, keys, partitionSize, steadyMs }, directory) =>
    runJob(nodeFlags, 'overwrite', directory, {
      keys,
      partitionSize,
      durationMs: steadyMs,
      perSecond: PACED_PER_SECOND,
    }),
  'steady-full': ({ nodeFlags, keys, partitionSize, steadyMs }, directory) =>
    runJob(nodeFlags, 'overwrite', directory, {
      keys,
      partitionSize,
      durationMs: FULL_SPEED_SHARE * steadyMs,
    }),
  merge: ({ nodeFlags, keys, partitionSize, rounds }, directory) =>
    runJob(nodeFlags, 'mergeAlone', directory, keys, partitionSize, rounds),
  scale: runScale,
}

async function measure(flags: Flags): Promise<Results> {
  const scratch = makeScratch(flags.directory)
  const { keys, rounds, boxMs, selected } = flags
  const results: Results = {
    date: new Date().toISOString(),
    machine: {
      cpu: os.cpus()[0]?.model.trim() ?? 'Unknown processor',
      cores: os.availableParallelism(),
      memoryBytes: os.totalmem(),
      system: `${os.type()} ${os.arch()}`,
      node: process.versions.node,
    },
    size: { keys, rounds, boxMs },
    versions: {},
    absent: {},
    rows: [],
    sections: [],
    durationMs: 0,
  }

  async function inScratch<T>(name: string, work: (directory: string) => Promise<T>): Promise<T> {
    showProgress(name)
    const result = await work(join(scratch, name))
    rmSync(join(scratch, name), { recursive: true, force: true })
    return result
  }

  const rows = ROWS.filter(({ id }) => selected.has(id))
  for (const store of rows.length > 0 ? flags.stores : []) {
    try {
      results.versions[store] = await inScratch(store, (directory) =>
        runJob([], 'probeStore', store, directory),
      )
    } catch (error) {
      if (store === 'firkin') throw error
      results.absent[store] = (error as Error).message
        .replace(/^probeStore: /, '')
        .replace(/'\S*[/\\]([^/\\]+)'/g, '$1')
        .replace(/\s+/g, ' ')
    }
  }
  const stores = Object.keys(results.versions) as StoreName[]
  if (stores.length > 0) {
    results.rows = await inScratch('table', (directory) => runTable(rows, stores, flags, directory))
  }
  for (const [id, run] of Object.entries(SECTIONS)) {
    if (!selected.has(id)) continue
    try {
      results.sections.push(await inScratch(id, (directory) => run(flags, directory)))
    } catch (error) {
      // What was measured before it is still worth having.
      complain(error)
      killChildren()
      results.sections.push({ id, title: id, figures: [], skipped: 'it failed' })
    }
  }
  return { ...results, durationMs: performance.now() }
}

/** A directory that goes, with every child process, however this process exits. */
function makeScratch(parent: string): string {
  mkdirSync(parent, { recursive: true })
  const scratch = mkdtempSync(join(parent, 'firkin-bench-'))
  process.on('exit', () => {
    killChildren()
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 })
  })
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + os.constants.signals[signal]))
  }
  return scratch
}

function save(path: string, contents: string): void {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, contents)
}

function complain(error: unknown): void {
  showProgress('')
  console.error(error)
  process.exitCode = 1
}

async function main(flags: Flags): Promise<void> {
  if (flags.help) return void process.stdout.write(USAGE)
  const results = flags.from
    ? (JSON.parse(readFileSync(flags.from, 'utf8')) as Results)
    : await measure(flags)
  showProgress('')
  process.stdout.write(flags.json === '-' ? toJson(results) : toText(results))
  if (flags.json && flags.json !== '-') save(flags.json, toJson(results))
  if (flags.chart) save(flags.chart, toChart(results))
}

let flags: Flags
try {
  flags = parseFlags(process.argv.slice(2))
} catch (error) {
  console.error(`${(error as Error).message}\nRun with --help for the flags.`)
  process.exit(2)
}
await main(flags).catch((error) => {
  complain(error)
  killChildren()
})
