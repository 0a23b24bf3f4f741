/** Runs the table: one process for each store, taking turns. */
import { closeSync, fsyncSync, openSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Flags } from '../flags.js'
import { Child, runJob } from '../processes/child.js'
import type { RowResult } from '../report/results.js'
import { showProgress } from '../report/text.js'
import type { StoreName } from '../stores/driver.js'
import { measureLimit, recordBytesOf } from './limits.js'
import { isLoad, type Row, ROWS, type Stage, STAGES } from './rows.js'

/** Shares of the usual time box. The first warms the compiler, and the second finds the rate that sizes the plans. */
const WARM_UPS = [0.1, 0.15]
const LIMIT_SHARE = 1 / 3

type Field = Map<StoreName, Child>

export async function runTable(
  rows: Row[],
  stores: StoreName[],
  flags: Flags,
  scratch: string,
): Promise<RowResult[]> {
  const results = new Map<Row, RowResult>()
  let loaded = false
  for (const stage of STAGES) {
    // Ranges go last, so that the rows before them do not keep up a key order that they never asked for.
    const staged = rows.filter((row) => row.stage === stage).sort((a, b) => disturbance(a) - disturbance(b))
    if (staged.length === 0) continue
    if (!isLoad(stage) && !loaded) {
      for (const store of stores) {
        showProgress(`Loading ${store}`)
        await runJob([], 'preload', store, join(scratch, store), flags.keys)
      }
      loaded = true
    }
    const field = await openField(stage, stores, flags, scratch)
    for (const row of staged) results.set(row, await runRow(row, field, flags, scratch))
    for (const child of field.values()) {
      await child.call('leave')
      await child.end()
    }
  }
  return rows.map((row) => results.get(row)!)
}

function disturbance({ mix = {} }: Row): number {
  return (mix.range ? 2 : 0) + 1 - (mix.get ?? 0) - (mix.range ?? 0)
}

async function openField(stage: Stage, stores: StoreName[], flags: Flags, scratch: string): Promise<Field> {
  const field: Field = new Map()
  for (const store of stores) {
    showProgress(`Opening ${store}`)
    const child = new Child(store, store === 'firkin' ? flags.nodeFlags : [])
    await child.call('enter', { store, stage, directory: join(scratch, store), keys: flags.keys })
    if (stores.length > 1) child.pause()
    field.set(store, child)
  }
  return field
}

async function runRow(row: Row, field: Field, flags: Flags, scratch: string): Promise<RowResult> {
  const { id, title, target, against, limit } = row
  const stores = [...field.keys()]
  const rates = Object.fromEntries(stores.map((store) => [store, [] as number[]]))
  const limitRates: number[] = []
  let seed = 1000 * (1 + ROWS.indexOf(row))

  /** A store is frozen between its turns: its compactions and merges run on its own clock, and on no other's. */
  async function turn<T>(store: StoreName, work: (child: Child) => Promise<T>): Promise<T> {
    const child = field.get(store)!
    const result = await work(child)
    if (stores.length > 1) child.pause()
    return result
  }

  for (const store of isLoad(row.stage) ? [] : stores) {
    await turn(store, (child) => child.call('settle'))
    flush(join(scratch, store))
  }
  for (const share of WARM_UPS) {
    seed++
    for (const store of stores)
      await turn(store, (child) => child.call('round', row, seed, share * flags.boxMs))
  }
  for (let round = 0; round < flags.rounds; round++) {
    seed++
    const first = round % stores.length
    for (const store of [...stores.slice(first), ...stores.slice(0, first)]) {
      showProgress(`${title}: round ${round + 1} of ${flags.rounds}, ${store}`)
      rates[store].push(
        await turn(store, (child) => child.call('round', row, seed, (row.boxes ?? 1) * flags.boxMs)),
      )
    }
    if (limit)
      limitRates.push(
        await measureLimit(row, limit, join(scratch, 'bare'), flags.keys, LIMIT_SHARE * flags.boxMs),
      )
  }
  return {
    id,
    title,
    target,
    against,
    rates,
    limit: limit && { ...limit, recordBytes: recordBytesOf(row), rates: limitRates },
  }
}

/** Leaves the kernel none of the last row's pages to write during the next. The store must be idle. */
function flush(directory: string): void {
  for (const entry of readdirSync(directory, { withFileTypes: true })) {
    if (!entry.isFile()) continue
    try {
      const file = openSync(join(directory, entry.name), 'r+')
      fsyncSync(file)
      closeSync(file)
    } catch (error) {
      // The store may have deleted the file since, or hold it exclusively.
      if (!['ENOENT', 'EBUSY'].includes((error as NodeJS.ErrnoException).code!)) throw error
    }
  }
}
