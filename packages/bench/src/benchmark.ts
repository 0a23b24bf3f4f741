/** One run, from probing the stores to the last section. Every ratio that it reports is between its own figures. */
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import os from 'node:os'
import { join } from 'node:path'
import { CONTENTS } from './data/content.js'
import type { Flags } from './flags.js'
import { killChildren, runJob } from './processes/child.js'
import type { Results, RowResult, Section } from './report/results.js'
import { showProgress } from './report/text.js'
import { runCounters } from './runs/counters.js'
import { measureDisk } from './runs/disk.js'
import { runLevel } from './runs/level.js'
import { runQueue } from './runs/queue.js'
import { runReplication } from './runs/replication.js'
import { runScale } from './runs/scale.js'
import { runProcesses, runTakeover } from './runs/shared.js'
import { runStorage } from './runs/storage.js'
import type { StoreName } from './stores/driver.js'
import { runRows } from './table/rounds.js'
import { PROCESS_ROWS, type Row, ROWS, WORKLOADS } from './table/rows.js'
import { Site } from './table/site.js'
import { canSlowDisk } from './table/slow-disk.js'
import { hasWrk } from './table/wrk.js'

const PACED_PER_SECOND = 200_000
const FULL_SPEED_SHARE = 0.4
const ROW_ORDER = WORKLOADS.map(({ id }) => id)

/** What Firkin runs alone. */
const SECTIONS: Record<string, (flags: Flags, directory: string) => Promise<Section>> = {
  fields: ({ nodeFlags, keys, rounds }, directory) =>
    runJob(nodeFlags, 'measureFields', directory, keys, rounds),
  secondary: ({ nodeFlags, keys, rounds }, directory) =>
    runJob(nodeFlags, 'measureSecondaryIndexes', directory, keys, rounds),
  queue: runQueue,
  takeover: runTakeover,
  cache: ({ nodeFlags, keys }, directory) => runJob(nodeFlags, 'measureCache', directory, keys),
  merge: ({ nodeFlags, keys, partitionSize, rounds }, directory) =>
    runJob(nodeFlags, 'mergeAlone', directory, keys, partitionSize, rounds),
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
  storage: runStorage,
  replication: runReplication,
  scale: runScale,
}

export class Benchmark {
  private readonly scratch: string
  private readonly results: Results

  constructor(
    private readonly flags: Flags,
    private readonly onProgress: (soFar: Results) => unknown,
  ) {
    const { keys, documentKeys, rounds, boxMs } = flags
    this.scratch = makeScratch(flags.directory)
    this.results = {
      date: new Date().toISOString(),
      machine: {
        cpu: os.cpus()[0]?.model.trim() ?? 'Unknown processor',
        cores: os.availableParallelism(),
        memoryBytes: os.totalmem(),
        system: `${os.type()} ${os.arch()}`,
        node: process.versions.node,
      },
      size: { keys, documentKeys, rounds, boxMs },
      versions: {},
      absent: {},
      skipped: [],
      rows: [],
      sections: [],
      failures: [],
      durationMs: 0,
    }
  }

  async run(): Promise<Results> {
    const { flags, results } = this
    const needsPeers = [...flags.selected].some((id) => !(id in SECTIONS))
    const stores = needsPeers ? await this.probe() : []
    if (stores.length > 0) await this.compare(stores)
    for (const [id, run] of Object.entries(SECTIONS)) {
      if (!flags.selected.has(id)) continue
      showProgress(id)
      await this.part(id, async (directory) => void results.sections.push(await run(flags, directory)))
    }
    return results
  }

  /** The stores that can run here. */
  private async probe(): Promise<StoreName[]> {
    const { versions, absent } = this.results
    const probeOne = async (store: StoreName): Promise<void> => {
      try {
        versions[store] = await runJob([], 'probeStore', store, join(this.scratch, 'probe', store))
      } catch (error) {
        if (store === 'firkin') throw error
        absent[store] = (error as Error).message
          .replace(/^probeStore: /, '')
          .replace(/'\S*[/\\]([^/\\]+)'/g, '$1')
          .replace(/\s+/g, ' ')
      }
    }
    await Promise.all(this.flags.stores.map(probeOne))
    return this.flags.stores.filter((store) => store in versions)
  }

  private async compare(all: StoreName[]): Promise<void> {
    const { flags, results } = this
    const rows = ROWS.filter((row) => flags.selected.has(row.id) && this.canRun(row))
    for (const content of CONTENTS)
      await this.part(content, async (directory) => {
        const site = new Site(all, content, flags, directory)
        for await (const row of runRows(
          rows.filter((row) => row.content === content),
          site,
        ))
          this.add(row)
      })
    const stores = all.filter((store) => store !== 'firkin-unsynced')
    for (const row of PROCESS_ROWS.filter(({ id }) => flags.selected.has(id)))
      await this.part(row.id, async (directory) =>
        this.add(await runProcesses(row, stores, flags, directory)),
      )
    if (flags.selected.has('documents-disk'))
      await this.part('documents-disk', async (directory) => {
        results.disk = await measureDisk(stores, flags, directory)
      })
    if (flags.selected.has('counters'))
      await this.part('counters', async (directory) => {
        results.sections.push(await runCounters(stores, flags, directory))
      })
    await this.part('level', async (directory) => {
      for (const row of await runLevel(stores, flags, directory)) this.add(row)
    })
  }

  private canRun({ id, isService, stage }: Row): boolean {
    const needs = [
      ...(isService && !hasWrk() ? ['wrk'] : []),
      ...(stage === 'slow-disk' && !canSlowDisk() ? ['Linux and a C compiler'] : []),
    ]
    if (needs.length > 0) this.results.skipped.push(`${id} needs ${needs.join(', ')}`)
    return needs.length === 0
  }

  /** If one part fails, the others are still worth having. */
  private async part(name: string, work: (directory: string) => Promise<void>): Promise<void> {
    const directory = join(this.scratch, name)
    try {
      await work(directory)
    } catch (error) {
      showProgress('')
      console.error(error)
      killChildren()
      this.results.failures.push(`${name}: ${(error as Error).message}`)
    }
    rmSync(directory, { recursive: true, force: true, maxRetries: 5 })
    this.noteProgress()
  }

  private add(row: RowResult): void {
    this.results.rows.push(row)
    this.results.rows.sort((a, b) => ROW_ORDER.indexOf(a.id) - ROW_ORDER.indexOf(b.id))
    this.noteProgress()
  }

  private noteProgress(): void {
    this.results.durationMs = performance.now()
    this.onProgress(this.results)
  }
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
