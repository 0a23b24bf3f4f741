import { describe, expect, test } from 'vitest'
import { fill, filesOf, MANUAL, newMachine, PARTITIONS, read, text } from '../simulation/fixtures.js'
import { Keystreams } from '../simulation/keystreams.js'
import { STORE } from '../simulation/machine.js'
import { runModel, sweepFaults, sweepPowerCuts } from '../simulation/sweeps.js'
import { SEED } from '../support/seed.js'

const KEY = Buffer.alloc(32, 'a key')
const storage = { encryption: true }

// A machine with a key records every byte that it and its successors write, and these check that record as they go.
describe(`an encrypted store loses nothing, and uses no keystream for two contents (seed ${SEED})`, () => {
  test('through long lives with crashes, readers, repairs and restored backups @long', async () => {
    const features = { crashes: true, expiry: true, history: true, readers: true, ...storage }
    for (let seed = SEED; seed < SEED + 3; seed++) await runModel(seed, 150, features)
  })

  test('through a crash at any file operation @long', async () => {
    for (let seed = SEED, states = 0; states < 250; seed++)
      states += await sweepPowerCuts(seed, { steps: 12, share: 0.5, storage })
  })

  test('whichever file operation fails @long', async () => {
    for (let seed = SEED, runs = 0; runs < 80; seed++)
      runs += await sweepFaults(seed, { steps: 15, stride: 13, storage })
  })
})

describe('new bytes never take the place of', () => {
  const failNextWrite = (machine, isTarget = () => true) => {
    const outcomes = ['short', 'ENOSPC']
    machine.fs.onCall = (operation, path) =>
      operation === 'write' && isTarget(path) ? outcomes.shift() : undefined
  }

  test('a write that was undone', async () => {
    const machine = newMachine().encrypt(KEY)
    const db = await machine.open(MANUAL)
    for (let round = 0; round < 5; round++) {
      failNextWrite(machine)
      await expect(db.put('undone', text(round))).rejects.toMatchObject({ code: 'FIRKIN_IO' })
      await db.put(`kept${round}`, text(round))
    }
    await db.close()
    machine.assertTidy()
    expect([...(await machine.open()).keys()]).toEqual([0, 1, 2, 3, 4].map((round) => `kept${round}`))
  })

  test('the first write to a partition, which is then written again', async () => {
    const machine = newMachine().encrypt(KEY)
    const db = await machine.open(MANUAL)
    await db.put('first', text(1, 3000))
    const known = filesOf(machine, PARTITIONS)
    let writes = 0
    // Its envelope goes through.
    failNextWrite(machine, (path) => !known.some((name) => path.endsWith(name)) && writes++ > 0)
    await expect(db.put('undone', text(2, 3000))).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    machine.clock.time += 1000
    await db.put('second', text(3, 3000))
    expect(filesOf(machine, PARTITIONS)).toHaveLength(known.length + 1)
    await db.close()
    machine.assertTidy()
  })

  test('a tail that a power cut took @long', async () => {
    const first = newMachine().encrypt(KEY)
    await fill(await first.open({ ...MANUAL, partitionSize: 2 ** 20 }), 20, 'lost')
    for (let seed = 0; seed < 10; seed++) {
      const machine = first.afterPowerCut(seed)
      const db = await machine.open()
      await fill(db, 20, `life ${seed}`)
      await db.close()
      machine.assertTidy()
    }
  })

  test('what another copy of the directory writes, restored from a backup or copied by hand', async () => {
    const original = newMachine().encrypt(KEY)
    const db = await original.open()
    await fill(db, 5)
    await db.backup('/backup')
    await db.close()
    for (const [seed, directory] of [STORE, STORE, '/backup', '/backup'].entries()) {
      const machine = original.afterKill(seed)
      const copy = await machine.open({}, directory)
      await fill(copy, 5, `copy ${seed}`)
      await copy.close()
      machine.assertTidy()
    }
  })

  test('padding, which stays zeros on the disk and is no torn tail', async () => {
    const machine = newMachine().encrypt(KEY)
    const db = await machine.open({ sync: true })
    await fill(db, 80)
    expect(read(machine, filesOf(machine, PARTITIONS).at(-1)).subarray(-1000)).toEqual(Buffer.alloc(1000))
    const reopened = await machine.afterKill(1).open()
    expect([reopened.size, reopened.recovery.discardedBytes]).toEqual([80, 0])
    machine.keystreams.assertFresh()
  })
})

test('the record of keystreams notices one that is used twice', async () => {
  const machine = newMachine().encrypt(KEY)
  await (await machine.open()).close()
  const [keystreams, file] = [new Keystreams(), read(machine, 'values.1')]
  for (const content of ['same', 'same']) keystreams.note('values.1', file, Buffer.from(content), 5000)
  keystreams.assertFresh()
  keystreams.note('values.1', file, Buffer.from('other'), 5000)
  expect(() => keystreams.assertFresh()).toThrow('two contents')
})
