import { setTimeout as sleep } from 'node:timers/promises'
import { open } from '../../../dist/index.mjs'
import { Random } from '../../support/seed.js'
import { storageOf } from '../storage.js'
import { MAX_STEPS_IN_FLIGHT, stepsOf } from '../workload.js'
import { input, listen, report } from './parent.js'

const { seed, directory, options, mergesByHand, groupsBeforeClosing } = input
const random = new Random(~seed)
const steps = stepsOf(seed)
let acknowledged = 0

function write(db, operations) {
  const apply = (target, { type, key, value }) =>
    type === 'put' ? target.put(key, value) : target.delete(key)
  if (operations.length === 1) return apply(db, operations[0])
  if (random.chance(0.5)) return db.batch(operations)
  return db.transaction((tx) => operations.forEach((operation) => apply(tx, operation)))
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

listen()
for (;;) {
  report('opening')
  const db = await open(directory, { ...options, ...storageOf(seed) })
  db.on('merge', ({ partitionsMerged }) => partitionsMerged > 0 && report('merged'))
  if (mergesByHand) void mergeUntilClosed(db)
  for (let group = 0; group !== groupsBeforeClosing; group++) {
    const count = 1 + random.below(MAX_STEPS_IN_FLIGHT)
    await Promise.all(Array.from({ length: count }, () => write(db, steps.next().value)))
    report('acknowledged', { steps: (acknowledged += count), version: db.version })
    // Leaves the processor to a merge thread that is starting, and the parent less to replay.
    if (group > 20) await sleep(1)
    // Nothing slows a writer for merges by hand, so each could otherwise have more to do than the last.
    if (mergesByHand && group % 64 === 63) await db.merge()
  }
  report('closing')
  await db.close()
}
