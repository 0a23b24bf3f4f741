// The other sweeps seldom write steadily enough for syncs to overlap, or to move to the main thread.
import { expect, test } from 'vitest'
import { engines } from '../simulation/engine.js'
import { contentsOf, likeReal, newMachine, text } from '../simulation/fixtures.js'
import { SEED } from '../support/seed.js'

const PACES = {
  overlap: { slowSyncMs: 0.5, writers: 12, rounds: 12 },
  'hold the main thread': { slowSyncMs: Infinity, writers: 1, rounds: 110 },
}

/**
 * Writers put their own key again and again, across several partitions. `onCall` hears of each file operation, with
 * whether the pace is in effect, and may fail it. `promised` has each key's last round that resolved as durable.
 */
async function run(seed, { slowSyncMs, writers, rounds }, onCall) {
  const machine = newMachine(seed)
  Object.assign(machine.thresholds, { slowSyncMs, slowWriteMs: seed % 2 === 0 ? 0 : 4 })
  const db = await machine.open({ partitionSize: 16_384 })
  const { syncer } = engines.get(db).log
  const promised = {}
  const isInEffect = () => (writers > 1 ? syncer.running.length > 1 : syncer.isQuickHere)
  machine.fs.onCall = (operation) => onCall({ machine, promised, operation, isInEffect: isInEffect() })
  const writer = async (_, id) => {
    for (let round = 0; round < rounds; round++) {
      await machine.clock.idle(id * machine.random.fraction())
      const sync = machine.random.chance(0.9)
      await db.put(`key${id}`, { round, text: text('') }, { sync }).then(
        () => sync && (promised[`key${id}`] = round),
        ({ code }) => expect(code).toBe('FIRKIN_IO'),
      )
    }
  }
  await Promise.all(Array.from({ length: writers }, writer))
  machine.fs.onCall = () => undefined
  await expectKept(machine.afterPowerCut(seed), promised)
  await db.close().catch(({ code }) => expect(code).toBe('FIRKIN_IO'))
  machine.assertTidy()
}

async function expectKept(survivor, promised) {
  const found = contentsOf(await likeReal(survivor).open())
  for (const [key, round] of Object.entries(promised))
    expect(found[key]?.round, key).toBeGreaterThanOrEqual(round)
}

test.each(Object.keys(PACES))(
  `while syncs %s, a power cut loses no write that resolved (seed ${SEED}) @long`,
  async (name) => {
    const cuts = []
    for (let seed = SEED; cuts.length < 120; seed++) {
      expect(seed, 'the pace has taken effect').toBeLessThan(SEED + 100)
      await run(seed, PACES[name], ({ machine, promised, operation, isInEffect }) => {
        if (isInEffect && /write|sync/.test(operation))
          cuts.push([machine.afterPowerCut(cuts.length), { ...promised }])
      })
    }
    for (const cut of cuts.slice(-120)) await expectKept(...cut)
  },
)

test.each(Object.keys(PACES))(
  `while syncs %s, a failed write or sync loses none either (seed ${SEED}) @long`,
  async (name) => {
    const failures = { write: 0, sync: 0 }
    for (let seed = SEED; Math.min(failures.write, failures.sync) < 15; seed++) {
      expect(seed, 'the pace has taken effect').toBeLessThan(SEED + 300)
      const wanted = failures.write < failures.sync ? 'write' : 'sync'
      let left = seed % 23
      await run(seed, PACES[name], ({ operation, isInEffect }) => {
        if (!isInEffect || operation !== wanted || left-- !== 0) return undefined
        failures[wanted]++
        return 'EIO'
      })
    }
  },
)
