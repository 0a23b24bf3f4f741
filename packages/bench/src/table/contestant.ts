/** One store's side of a stage. It runs in that store's process. */
import { rmSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Content, isDocuments, valuesOf, type ValueSource } from '../data/content.js'
import { Random } from '../data/random.js'
import { keyOf } from '../data/records.js'
import { openStore } from '../stores/catalogue.js'
import type { Driver, StoreName } from '../stores/driver.js'
import { Audit, auditDocuments, auditLoad } from './audit.js'
import { Clients, load } from './clients.js'
import { type Plan, planLoad, Planner } from './plan.js'
import { BATCH_SIZE, CLIENTS, conditionsOf, type Row, type Stage } from './rows.js'
import { type Service, startService } from './service.js'
import { timeSlices, type Timing } from './stopwatch.js'

const SLICE_MS = 50
const MAX_SLICE_LENGTH = 16_384
const MAX_PLAN_LENGTH = 4_000_000
/** A plan has this many times the operations that the last round's rate would need. */
const PLAN_MARGIN = 2
const MAX_SETTLE_MS = 10_000

export interface Assignment {
  store: StoreName
  content: Content
  stage: Stage
  directory: string
  keys: number
}

export interface Contestant {
  /** Operations a second. */
  round(row: Row, seed: number, boxMs: number): Promise<number>
  /** Serves HTTP from the store, and gives the address. */
  listen?(): Promise<string>
  close(): Promise<void>
}

export async function enter(assignment: Assignment): Promise<Contestant> {
  const { content, stage, keys } = assignment
  if (stage === 'timed-load') return new Loader(assignment)
  const driver = await openFor(assignment)
  if (isDocuments(content)) for (let id = 0; id < keys; id++) driver.getDocument(keyOf(id))
  else {
    // A page holds dozens of keys, so reading a third of them touches every page.
    const random = new Random(0)
    for (let left = keys / (stage === 'small-cache' ? 10 : 3); left > 0; left--)
      driver.get(keyOf(random.below(keys)))
  }
  return new Server(driver, keys, valuesOf(content))
}

/**
 * Fills an empty store in random key order, and gives the puts a second. One that is kept finishes its compactions.
 * Larger batches would fill it sooner for the later stages, but would leave lmdb so long a list of free pages that each
 * of its next few hundred commits took ten times as long.
 */
export async function loadWhole(assignment: Assignment, isKept: boolean): Promise<number> {
  const values = valuesOf(assignment.content)
  const plan = planLoad(assignment.keys, (id) => values.of(id))
  const driver = await openFor(assignment)
  const { perSecond } = await timeLoad(driver, plan, Infinity)
  if (isKept) await settle()
  await driver.close()
  return perSecond
}

/** In one batch, which leaves lmdb no freed pages. After batches of 1,000 they can be half of a small store's file. */
export async function loadAtOnce(assignment: Assignment): Promise<void> {
  const values = valuesOf(assignment.content)
  const plan = planLoad(assignment.keys, (id) => values.of(id))
  const driver = await openFor(assignment)
  await driver.putMany(plan.keys, plan.values, 0, plan.length)
  auditLoad(driver, plan, plan.length)
  await settle()
  await driver.close()
}

function openFor({ store, content, stage, directory, keys }: Assignment): Promise<Driver> {
  return openStore(store, directory, conditionsOf(content, stage, keys))
}

async function timeLoad(driver: Driver, plan: Plan, boxMs: number): Promise<Timing> {
  globalThis.gc?.()
  const timing = await timeSlices({ total: plan.length, sliceLength: 4 * BATCH_SIZE, boxMs }, (start, end) =>
    load(driver, plan, start, end),
  )
  auditLoad(driver, plan, timing.operations)
  return timing
}

/** Waits for compactions and merges to end, so that one row does not pay for the one before. */
export async function settle(): Promise<void> {
  const intervalMs = 25
  for (let waitedMs = 0; waitedMs < MAX_SETTLE_MS; waitedMs += intervalMs) {
    const before = process.cpuUsage()
    await sleep(intervalMs)
    const { user, system } = process.cpuUsage(before)
    if ((user + system) / 1000 < intervalMs / 5) return
  }
}

/** Each round fills an empty store. One that the time box cuts short is rated on the smaller store that it reached. */
class Loader implements Contestant {
  private readonly plan: Plan

  constructor(private readonly assignment: Assignment) {
    const values = valuesOf(assignment.content)
    this.plan = planLoad(assignment.keys, (id) => values.of(id, id))
  }

  async round(_row: Row, _seed: number, boxMs: number): Promise<number> {
    const driver = await openFor(this.assignment)
    const { perSecond } = await timeLoad(driver, this.plan, boxMs)
    await driver.close()
    rmSync(this.assignment.directory, { recursive: true })
    return perSecond
  }

  async close(): Promise<void> {}
}

/** Serves clients from a loaded store. */
class Server implements Contestant {
  private readonly planner: Planner
  private readonly lastRates = new Map<string, number>()
  private service: Service | undefined

  constructor(
    private readonly driver: Driver,
    private readonly keys: number,
    private readonly values: ValueSource,
  ) {
    this.planner = new Planner(keys, values)
  }

  async round(row: Row, seed: number, boxMs: number): Promise<number> {
    const { driver, planner } = this
    // Firkin sorts its newest keys for the first range, once.
    if (row.mix?.range) await driver.range(keyOf(0), 1, () => {})

    const lastRate = this.lastRates.get(row.id)
    const perMs = (lastRate ?? 100_000) / 1000
    const wanted = lastRate ? Math.min(MAX_SLICE_LENGTH, perMs * Math.min(SLICE_MS, boxMs)) : 16
    // A slice ends by waiting for the last commit. If that were most of it, a slow round would make the next one slower.
    const leastPerClient = row.stage === 'reads' && !row.mix?.range ? MAX_SLICE_LENGTH / CLIENTS : 1
    const sliceLength = row.clients * Math.max(leastPerClient, Math.ceil(wanted / row.clients))
    const slices = Math.ceil(Math.min(MAX_PLAN_LENGTH, PLAN_MARGIN * perMs * boxMs) / sliceLength)
    const plan = planner.plan(row, seed, slices * sliceLength)
    const audit = new Audit(driver, row, plan)
    const clients = new Clients(driver, plan, row)
    // Otherwise the first collections on the clock would be moving the plan.
    globalThis.gc?.()

    const { operations, perSecond } = await timeSlices(
      { total: plan.length, sliceLength, boxMs },
      (start, end) => clients.run(start, end),
    )
    planner.noteDone(plan, operations)
    if (isDocuments(row.content)) auditDocuments(driver, plan, operations, this.values)
    else await audit.check(operations, this.keys, this.values)
    this.lastRates.set(row.id, perSecond)
    return perSecond
  }

  async listen(): Promise<string> {
    return (this.service ??= await startService(this.driver, this.keys, this.values)).url
  }

  async close(): Promise<void> {
    await this.service?.close()
    await this.driver.close()
  }
}
