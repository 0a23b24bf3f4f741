/** Secondary indexes on real documents, beside SQLite with the same two on columns of its own. */
import assert from 'node:assert/strict'
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { SubStore } from '@firkin/core'
import { firkin } from '../built-package.js'
import { loadDocuments } from '../data/documents.js'
import { Random } from '../data/random.js'
import { keyOf } from '../data/records.js'
import { type Figure, figureOf, type Section } from '../report/results.js'
import { USUAL_CONDITIONS } from '../stores/catalogue.js'
import { firkinSettings, sqliteSettings } from '../stores/settings.js'
import { rotated } from '../table/rotation.js'

const WRITERS = 64
const PAGE = 50
const LOAD_BATCH = 10_000
/** Of the documents, so many are inserted or looked up in each round, and a tenth as many pages are read. */
const ROUND_SHARE = 1 / 20
const TARGET = 1.5
const MAX_HOLD_MS = 25
const CONDITIONS = { ...USUAL_CONDITIONS, synced: true, content: 'cities' } as const

interface City {
  name: string
  country: string
  /** Unique, and in no order that the keys have. */
  code: string
}

/** A store with an index on `country` and `name`, and a unique one on `code`. */
interface Contestant {
  insert(key: string, city: City): Promise<unknown>
  /** The cities that follow one in the order of country and name, with their keys. */
  page(from: City): [unknown, City][]
  lookUp(code: string): City | undefined
  close(): unknown
}

const cities = (): ((id: number) => City) => {
  const real = loadDocuments('cities') as City[]
  // Multiplying by an odd number gives each id a number of its own.
  return (id) => ({ ...real[id % real.length], code: `c${(Math.imul(id, 0x9e3779b1) >>> 0).toString(36)}` })
}

async function timed(work: () => unknown): Promise<number> {
  const began = performance.now()
  await work()
  return performance.now() - began
}

async function load(store: SubStore<City>, count: number, cityOf: (id: number) => City): Promise<void> {
  for (let first = 0; first < count; first += LOAD_BATCH) {
    const ids = Array.from({ length: Math.min(LOAD_BATCH, count - first) }, (_, rank) => first + rank)
    await store.batch(ids.map((id) => ({ type: 'put', key: keyOf(id), value: cityOf(id) })))
  }
}

async function createIndexes(store: SubStore<City>): Promise<void> {
  await store.createIndex('place', ['country', 'name'])
  await store.createIndex('code', ['code'], { unique: true })
}

/** Indexes a tenth of the documents in one store and all of them in another, which it keeps. */
async function openFirkin(
  directory: string,
  count: number,
  cityOf: (id: number) => City,
): Promise<{ contestant: Contestant; figures: Figure[] }> {
  const build = async (size: number) => {
    const db = await firkin().open<City>(join(directory, `firkin-${size}`), firkinSettings(CONDITIONS))
    await load(db, size, cityOf)
    const delays = monitorEventLoopDelay({ resolution: 1 })
    delays.enable()
    const microseconds = (1000 * (await timed(() => createIndexes(db)))) / size
    delays.disable()
    return { db, microseconds, holdMs: delays.max / 1e6 }
  }
  const tenth = await build(Math.ceil(count / 10))
  await tenth.db.close()
  const { db, microseconds, holdMs } = await build(count)
  const [place, code] = [db.index('place'), db.index('code')]
  return {
    contestant: {
      insert: (key, city) => db.put(key, city),
      page: ({ country, name }) => place.page({ gte: [country, name], limit: PAGE }).entries,
      lookUp: (wanted) => code.get([wanted]),
      close: () => db.close(),
    },
    figures: [
      { label: 'Building both indexes, for each document', value: microseconds, unit: 'µs' },
      { label: 'The same with a tenth of the documents', value: tenth.microseconds, unit: 'µs' },
      { label: 'Longest hold of the event loop meanwhile', value: holdMs, unit: 'ms', atMost: MAX_HOLD_MS },
      {
        label: 'Index in memory afterwards',
        value: db.stats().indexBytes / 2 ** 20,
        unit: 'MiB',
        atMost: 128,
      },
    ],
  }
}

/** The inserts of each turn of the event loop are one transaction. */
async function openSqlite(
  path: string,
  layout: string,
  count: number,
  cityOf: (id: number) => City,
): Promise<Contestant> {
  const { default: Database } = await import('better-sqlite3')
  const db = new Database(path)
  for (const pragma of sqliteSettings(CONDITIONS).pragmas) db.pragma(pragma)
  db.exec(
    `CREATE TABLE cities (key TEXT PRIMARY KEY, country TEXT, name TEXT, code TEXT, value TEXT) ${layout}`,
  )
  const insert = db.prepare('INSERT INTO cities VALUES (?, ?, ?, ?, ?)')
  const insertAll = db.transaction((rows: [string, City][]) => {
    for (const [key, city] of rows) insert.run(key, city.country, city.name, city.code, JSON.stringify(city))
  })
  for (let first = 0; first < count; first += LOAD_BATCH) {
    const length = Math.min(LOAD_BATCH, count - first)
    insertAll(Array.from({ length }, (_, rank) => [keyOf(first + rank), cityOf(first + rank)]))
  }
  db.exec('CREATE INDEX place ON cities (country, name); CREATE UNIQUE INDEX code ON cities (code)')
  db.pragma('wal_checkpoint(TRUNCATE)')
  const page = db
    .prepare<[string, string], [string, string]>(
      `SELECT key, value FROM cities WHERE (country, name) >= (?, ?) ORDER BY country, name LIMIT ${PAGE}`,
    )
    .raw()
  const lookUp = db.prepare<[string], string>('SELECT value FROM cities WHERE code = ?').pluck()
  const waiting: [string, City][] = []
  let committed: Promise<void>
  return {
    insert(key, city) {
      if (waiting.push([key, city]) === 1) committed = nextTurn().then(() => insertAll(waiting.splice(0)))
      return committed
    },
    page: ({ country, name }) =>
      page.all(country, name).map(([key, value]) => [key, JSON.parse(value) as City]),
    lookUp: (code) => JSON.parse(lookUp.get(code)!) as City,
    close: () => db.close(),
  }
}

async function insertFromCallbacks(contestant: Contestant, rows: [string, City][]): Promise<void> {
  let next = 0
  const writer = async (): Promise<void> => {
    while (next < rows.length) {
      const [key, city] = rows[next++]
      await nextTurn()
      await contestant.insert(key, city)
    }
  }
  await Promise.all(Array.from({ length: WRITERS }, writer))
}

/** SQLite runs with and without row ids, and each row is against the faster. All take turns in one process. */
export async function measureSecondaryIndexes(
  directory: string,
  count: number,
  rounds: number,
): Promise<Section> {
  mkdirSync(directory, { recursive: true })
  const cityOf = cities()
  const random = new Random(1)
  const { contestant, figures: ofBuild } = await openFirkin(directory, count, cityOf)
  const all = [contestant]
  for (const layout of ['', 'WITHOUT ROWID'])
    all.push(await openSqlite(join(directory, `${all.length}.sqlite`), layout, count, cityOf))

  /** `plan` makes a round's work, which is the same for all. The first round is the warm-up. */
  const compare = async (label: string, calls: number, plan: () => (side: Contestant) => unknown) => {
    const [own, peers]: number[][] = [[], []]
    for (let round = 0; round <= rounds; round++) {
      const work = plan()
      const rates = new Map<Contestant, number>()
      for (const side of rotated(all, round))
        rates.set(side, (1000 * calls) / (await timed(() => work(side))))
      if (round === 0) continue
      own.push(rates.get(contestant)!)
      peers.push(Math.max(...all.slice(1).map((side) => rates.get(side)!)))
    }
    const ratios = own.map((rate, round) => rate / peers[round])
    return [
      figureOf(`${label}: Firkin`, own, '/s'),
      figureOf(`${label}: SQLite`, peers, '/s'),
      { ...figureOf(`${label}: ratio`, ratios, '×'), atLeast: TARGET },
    ]
  }
  const calls = Math.ceil(ROUND_SHARE * count)
  const some = (length: number): City[] => Array.from({ length }, () => cityOf(random.below(count)))
  const pages = await compare(`Pages of ${PAGE}`, Math.ceil(calls / 10), () => {
    const starts = some(Math.ceil(calls / 10))
    return (side) => starts.forEach((from) => assert.ok(side.page(from)[0][1].name === from.name))
  })
  const lookups = await compare('Lookups by a unique field', calls, () => {
    const wanted = some(calls)
    return (side) => wanted.forEach(({ code }) => assert.ok(side.lookUp(code)?.code === code))
  })
  let nextId = count
  const inserts = await compare(`Durable inserts from ${WRITERS} callbacks`, calls, () => {
    const rows = Array.from({ length: calls }, (): [string, City] => [keyOf(nextId), cityOf(nextId++)])
    return (side) => insertFromCallbacks(side, rows)
  })
  for (const side of all) await side.close()
  return {
    id: 'secondary',
    title: `${count.toLocaleString('en')} cities with two indexes`,
    figures: [
      ...inserts,
      ...pages,
      ...lookups,
      await measureBystander(directory, calls, rounds, cityOf),
      ...ofBuild,
    ],
  }
}

/** What a sub-store without an index pays for the indexes of its neighbour. */
async function measureBystander(
  directory: string,
  count: number,
  rounds: number,
  cityOf: (id: number) => City,
): Promise<Figure> {
  const open = (name: string) => firkin().open(join(directory, name), firkinSettings(USUAL_CONDITIONS))
  const stores = [await open('plain'), await open('beside')]
  await createIndexes(stores[1].sub<City>('indexed'))
  const rows = Array.from({ length: count }, (_, id): [string, City] => [keyOf(id), cityOf(id)])
  const shares: number[] = []
  for (let round = 0; round <= 4 * rounds; round++) {
    const spentMs = new Map<unknown, number>()
    for (const db of rotated(stores, round)) {
      const sub = db.sub<City>('cities')
      spentMs.set(db, await timed(() => Promise.all(new Set(rows.map(([key, city]) => sub.put(key, city))))))
    }
    if (round > 0) shares.push((100 * spentMs.get(stores[0])!) / spentMs.get(stores[1])!)
  }
  for (const db of stores) await db.close()
  return { ...figureOf('Puts beside an indexed sub-store, of the rate without it', shares, '%'), atLeast: 90 }
}
