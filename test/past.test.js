import { expect, test } from 'vitest'
import { newMachine } from './simulation/fixtures.js'
import { tally } from './simulation/past.js'
import { runModel } from './simulation/sweeps.js'
import { SEED } from './support/seed.js'

test(`the store at any version or time is as the model had it, or is refused, across merges, reopens and crashes (seed ${SEED}) @long`, async () => {
  const features = { crashes: true, expiry: true, history: true, readers: true, pasts: 25 }
  // A history may be without a past for much of its life, so this goes on until it has seen enough of each outcome.
  const isEnough = () => tally.snapshots >= 400 && tally.backups >= 20 && tally.refused > 0
  for (let run = 0; run < 40 && !isEnough(); run++) await runModel(SEED + run, 150, features)
  expect(isEnough(), JSON.stringify(tally)).toBe(true)
})

test('the pruned past of a key that has expired is gone, and does not pass for an absence', async () => {
  const machine = newMachine()
  const { clock } = machine
  const db = await machine.open({ history: { age: 4000 } })
  // With histories of several lengths, some key's oldest entry is the first of a leaf.
  const keys = Array.from({ length: 300 }, (_, rank) => `key${rank}`)
  const start = clock.time
  await Promise.all(keys.map((key) => db.put(key, 'first')))
  clock.time += 1000
  await db.clear()
  clock.time += 3000
  await Promise.all(
    keys.flatMap((key, rank) =>
      Array.from({ length: 1 + (rank % 3) }, () => db.put(key, 'later', { ttl: 1000 })),
    ),
  )
  clock.time += 2500
  await db.merge()
  for (const key of keys) expect(() => db.get(key, { atTime: start })).toThrow('is no longer kept')
  await db.close()
})
