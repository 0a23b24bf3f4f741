/** Runs rows of the tables: one process for each store, taking turns. */
import type { Flags } from '../flags.js'
import type { Rates, RowResult } from '../report/results.js'
import { showProgress } from '../report/text.js'
import { PEERS, type StoreName } from '../stores/driver.js'
import { Field } from './field.js'
import { rotated } from './rotation.js'
import { type Row, STAGES, type Workload, WORKLOADS } from './rows.js'
import type { Site } from './site.js'
import { wrk } from './wrk.js'

/** Shares of the usual time box. The first warms the compiler, and the second finds the rate that sizes the plans. */
const WARM_UPS = [0.2, 0.2]
/** A peer that has yet to reach this share of the fastest peer's first round cannot be the one to beat. */
const CONTENDING_SHARE = 0.6

interface Contest {
  stores: StoreName[]
  flags: Flags
  /** As shares of the usual time box. */
  warmUps: number[]
  /** Operations a second. */
  turn: (store: StoreName, seed: number, boxMs: number) => Promise<number>
}

/** The rows must have the site's content. */
export async function* runRows(rows: Row[], site: Site): AsyncGenerator<RowResult> {
  const { flags } = site
  for (const stage of STAGES) {
    // Ranges go last, so that the rows before them do not sort keys that they never asked for.
    const staged = rows.filter((row) => row.stage === stage).sort((a, b) => disturbance(a) - disturbance(b))
    const stores = site.storesIn(stage)
    if (staged.length === 0) continue
    if (stage === 'fresh-load') {
      for (const row of staged)
        yield await runRow(row, { stores, flags, warmUps: [], turn: (store) => site.load(store, stage) })
      continue
    }
    const field = new Field(await site.enter(stage))
    for (const row of staged) {
      if (stage !== 'timed-load') {
        await field.all((child) => child.call('settle'))
        for (const store of stores) site.flush(store, stage)
      }
      const turn: Contest['turn'] = (store, seed, boxMs) =>
        field.turn(store, (child) => child.call('round', row, seed, boxMs))
      yield await (row.isService
        ? runService(row, field, flags)
        : runRow(row, { stores, flags, warmUps: WARM_UPS, turn }))
    }
    await field.close()
  }
}

function disturbance({ mix = {}, isService }: Row): number {
  return isService ? 2 : (mix.range ? 2 : 0) + 1 - (mix.get ?? mix.getDocument ?? 0) - (mix.range ?? 0)
}

async function runService(row: Row, field: Field<StoreName>, flags: Flags): Promise<RowResult> {
  const p99Ms: Rates = {}
  const turn: Contest['turn'] = (store, _, boxMs) =>
    field.turn(store, async (child) => {
      const measured = await wrk(await child.call('listen'), row.clients, boxMs)
      ;(p99Ms[store] ??= []).push(measured.p99Ms)
      return measured.perSecond
    })
  // Each warm-up takes a whole second, which a run that only shows that things work can do without.
  const warmUps = flags.rounds > 1 ? [1] : []
  const result = await runRow(row, { stores: field.names, flags, warmUps, turn })
  for (const delays of Object.values(p99Ms)) delays.splice(0, warmUps.length)
  return { ...result, p99Ms }
}

export async function runRow(row: Workload & Pick<Row, 'boxes'>, contest: Contest): Promise<RowResult> {
  const { id, table, title, target, partOf, boxes = 1 } = row
  const { flags, warmUps, turn } = contest
  let { stores } = contest
  const rates: Rates = Object.fromEntries(stores.map((store) => [store, []]))
  const warmRates: Rates = Object.fromEntries(stores.map((store) => [store, []]))
  let seed = 1000 * (1 + WORKLOADS.indexOf(row))

  showProgress(id)
  for (const share of warmUps) {
    seed++
    for (const store of stores) warmRates[store]!.push(await turn(store, seed, share * flags.boxMs))
  }
  for (let round = 0; round < flags.rounds; round++) {
    seed++
    for (const store of rotated(stores, round))
      rates[store]!.push(await turn(store, seed, boxes * flags.boxMs))
    if (round === 0 && !flags.everyRound) stores = contenders(stores, rates, warmRates)
  }
  const against = PEERS.filter((peer) => table !== 'defaults' || peer !== 'lmdb-writemap')
  return { id, table, title, target, partOf, against, rates }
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
