/** Runs rows of the table: one process for each store, taking turns. */
import { join } from 'node:path'
import type { Rates, RowResult } from '../report/results.js'
import { showProgress } from '../report/text.js'
import { PEERS, type StoreName } from '../stores/driver.js'
import { Field } from './field.js'
import { rotated } from './rotation.js'
import { measureLimit, recordBytesOf } from './limits.js'
import { type Row, ROWS, STAGES } from './rows.js'
import type { Site } from './site.js'

/** Shares of the usual time box. The first warms the compiler, and the second finds the rate that sizes the plans. */
const WARM_UPS = [0.2, 0.2]
const LIMIT_SHARE = 1 / 3
/** A peer that has yet to reach this share of the fastest peer's first round cannot be the one to beat. */
const CONTENDING_SHARE = 0.6

/** Operations a second. */
type Turn = (store: StoreName, seed: number, boxMs: number) => Promise<number>

/** The rows must have the site's content. */
export async function* runRows(rows: Row[], site: Site): AsyncGenerator<RowResult> {
  for (const stage of STAGES) {
    // Ranges go last, so that the rows before them do not keep up a key order that they never asked for.
    const staged = rows.filter((row) => row.stage === stage).sort((a, b) => disturbance(a) - disturbance(b))
    if (staged.length === 0) continue
    if (stage === 'fresh-load') {
      for (const row of staged) yield await runRow(row, site, [], (store) => site.load(store))
      continue
    }
    const field = new Field(await site.enter(stage))
    for (const row of staged) {
      if (stage !== 'timed-load') {
        await field.all((child) => child.call('settle'))
        for (const store of site.stores) site.flush(store)
      }
      yield await runRow(row, site, WARM_UPS, (store, seed, boxMs) =>
        field.turn(store, (child) => child.call('round', row, seed, boxMs)),
      )
    }
    await field.close()
  }
}

function disturbance({ mix = {} }: Row): number {
  return (mix.range ? 2 : 0) + 1 - (mix.get ?? mix.getDocument ?? 0) - (mix.range ?? 0)
}

async function runRow(row: Row, site: Site, warmUps: number[], turn: Turn): Promise<RowResult> {
  const { id, title, target, partOf, limit } = row
  const { flags } = site
  let { stores } = site
  const rates: Rates = Object.fromEntries(stores.map((store) => [store, []]))
  const warmRates: Rates = Object.fromEntries(stores.map((store) => [store, []]))
  const limitRates: number[] = []
  let seed = 1000 * (1 + ROWS.indexOf(row))

  showProgress(title)
  for (const share of warmUps) {
    seed++
    for (const store of stores) warmRates[store]!.push(await turn(store, seed, share * flags.boxMs))
  }
  for (let round = 0; round < flags.rounds; round++) {
    seed++
    for (const store of rotated(stores, round))
      rates[store]!.push(await turn(store, seed, (row.boxes ?? 1) * flags.boxMs))
    if (round === 0 && !flags.everyRound) stores = contenders(stores, rates, warmRates)
    if (limit)
      limitRates.push(
        await measureLimit(limit, join(site.scratch, 'bare'), site.keys, LIMIT_SHARE * flags.boxMs),
      )
  }
  return {
    id,
    title,
    target,
    partOf,
    against: PEERS,
    rates,
    limit: limit && { ...limit, recordBytes: recordBytesOf(limit), rates: limitRates },
  }
}

/** Warm-ups count in a peer's favour, so that one bad round does not put it out. */
function contenders(stores: StoreName[], rates: Rates, warmRates: Rates): StoreName[] {
  const fastest = Math.max(...PEERS.flatMap((peer) => rates[peer] ?? []))
  return stores.filter(
    (store) =>
      !PEERS.includes(store) ||
      Math.max(...rates[store]!, ...warmRates[store]!) >= CONTENDING_SHARE * fastest,
  )
}
