import { describe, test } from 'vitest'
import { runIndexedAlone, runIndexedShared } from './simulation/indexed-histories.js'
import { effort } from './support/effort.js'
import { SEED } from './support/seed.js'

const seeds = (count) => Array.from({ length: count }, (_, index) => SEED + index)

describe(`each index is a filter over the plain entries (seed ${SEED})`, () => {
  test('through expiry, eviction, clears, failed writes, power cuts, readers, replicas, backups and repairs', async () => {
    for (const seed of seeds(effort(1, 2))) await runIndexedAlone(seed, effort(25, 120))
  })

  test('on an owner and its guests, through kills and a full disk @long', async () => {
    for (const seed of seeds(4)) await runIndexedShared(seed, 120)
  })
})
