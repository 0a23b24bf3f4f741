import { setTimeout as sleep } from 'node:timers/promises'
import { open } from '../../../dist/index.mjs'
import { noteUse, takeUses } from '../../simulation/coverage.js'
import { nodeEnvironment, Replica } from '../../simulation/engine.js'
import { IndexWork } from '../../simulation/index-work.js'
import { catchUp } from '../../simulation/replicas.js'
import { routeTo, through } from '../../simulation/views.js'
import { Random } from '../../support/seed.js'
import { placesIn, storageOf } from '../storage.js'
import { INDEXES, MAX_STEPS_IN_FLIGHT, stepsOf } from '../workload.js'
import { input, listen, report } from './parent.js'

const { seed, directory, options, thresholds, workload, copy, mergesByHand, groupsBeforeClosing } = input
const places = placesIn(directory)
const storage = storageOf(seed)
const random = new Random(~seed)
const steps = stepsOf(seed, workload)
const indexWork = new IndexWork()
let acknowledged = 0
let replica

function write(db, operations) {
  for (const { type, key, value, ttl } of operations) {
    noteUse('clear', type === 'clear')
    noteUse('sub-stores', key.startsWith('!s!'))
    noteUse('documents', typeof value === 'object')
    noteUse('expiry', ttl !== undefined)
  }
  const apply = (target, { type, key, value, ttl }) => {
    if (type === 'put') return through(db, target, 'put', key, value, { ttl })
    return type === 'delete' ? through(db, target, 'delete', key) : db.clear({ prefix: key })
  }
  if (operations.length === 1) return apply(db, operations[0])
  if (random.chance(0.5)) return db.batch(operations.map((each) => ({ ...each, ...routeTo(db, each.key) })))
  noteUse('transactions')
  return db.transaction((tx) => operations.forEach((operation) => apply(tx, operation)))
}

async function changeIndexes(db) {
  const [kept, changing] = INDEXES
  const create = ({ name, fields, unique }) => db.createIndex(name, fields, { unique })
  await create(kept)
  report('indexed')
  if (!db.indexes().some(({ name }) => name === changing.name)) return create(changing)
  await db.deleteIndex(changing.name)
  noteUse('dropped indexes')
}

async function updateCopy(db) {
  const steps = acknowledged
  report('copying')
  if (copy === 'backup') await db.backup(places.backup, { incremental: true })
  else await catchUp((replica ??= await Replica.open(places.replica, storage)), db)
  report('copied', { steps })
}

async function mergeUntilClosed(db) {
  try {
    for (;;) {
      await db.merge({ onProgress: () => report('merging') })
      await sleep(1)
    }
  } catch (error) {
    if (error.code !== 'FIRKIN_CLOSED') throw error
  }
}

Object.assign(nodeEnvironment.thresholds, thresholds)
listen()
for (;;) {
  report('opening')
  const db = await open(places.store, { ...options, ...storage })
  indexWork.watch(db)
  db.on('merge', ({ partitionsMerged }) => partitionsMerged > 0 && report('merged'))
  if (mergesByHand) void mergeUntilClosed(db)
  // These go on beside the writes, one of each at a time.
  const chores = [workload.hasIndexes && changeIndexes, copy && updateCopy].filter(Boolean)
  const running = new Map()
  for (let group = 0; group !== groupsBeforeClosing; group++) {
    const count = 1 + random.below(MAX_STEPS_IN_FLIGHT)
    await Promise.all(Array.from({ length: count }, () => write(db, steps.next().value)))
    noteUse('eviction', options.maxBytes !== undefined && db.stats().evictions > 0)
    report('acknowledged', { steps: (acknowledged += count), version: db.version, uses: takeUses() })
    for (const chore of chores)
      if (!running.has(chore))
        running.set(
          chore,
          chore(db).then(() => running.delete(chore)),
        )
    // Leaves the processor to a merge thread that is starting, and the parent less to replay.
    if (group > 20) await sleep(1)
    // Nothing slows a writer for merges by hand, so each could otherwise have more to do than the last.
    if (mergesByHand && group % 64 === 63) await db.merge()
  }
  await Promise.all(running.values())
  report('closing')
  await db.close()
}
