import { describe, expect, test } from 'vitest'
import { contentsOf, fill, likeReal, MANUAL, newMachine, text } from '../simulation/fixtures.js'
import { runModel } from '../simulation/sweeps.js'
import { effort } from '../support/effort.js'
import { SEED } from '../support/seed.js'

const BACKUP = '/backup'
const INCREMENTAL = { incremental: true }
const CHANGES = ['create', 'write', 'sync', 'rename', 'remove']

const imageOf = ({ fs }) =>
  fs.names(BACKUP).map((name) => [name, fs.bytesOf(`${BACKUP}/${name}`).toString('hex')])

async function contentsOfBackup(machine) {
  expect((await machine.verify(BACKUP)).problems).toEqual([])
  const copy = await likeReal(machine.afterKill(1)).open(MANUAL, BACKUP)
  return contentsOf(copy)
}

/** A store that has been backed up, and has since had a merge, a longer partition and new ones. */
async function changedStore(isWrapped) {
  const machine = isWrapped ? newMachine(SEED).encrypt(Buffer.alloc(32, 'a key')) : newMachine(SEED)
  const db = await machine.open({ ...MANUAL, sync: true, compression: isWrapped })
  await fill(db, 24)
  await db.backup(BACKUP)
  const before = contentsOf(db)
  await db.delete('key0')
  await fill(db, 14, 'new', 'other')
  await db.merge()
  await fill(db, 14, 'newer', 'third')
  return { machine, db, before, after: contentsOf(db) }
}

test(`a backup that is brought up to date again and again is the store, through crashes and merges (seed ${SEED}) @long`, async () => {
  for (let rank = 0; rank < 4; rank++) {
    const storage = { encryption: rank % 2 === 1, compression: rank >= 2 }
    await runModel(SEED + rank, 120, {
      crashes: true,
      expiry: true,
      history: true,
      readers: true,
      increments: 8,
      shortLives: false,
      ...storage,
    })
  }
})

describe.each([
  ['plain', false],
  ['compressed and encrypted', true],
])(`an incremental backup of a %s store (seed ${SEED})`, (_, isWrapped) => {
  test('leaves the earlier backup or the new one at a power cut, and the next finishes it @long', async () => {
    const { machine, db, before, after } = await changedStore(isWrapped)
    const cuts = []
    machine.fs.onCall = (operation, path) => {
      if (CHANGES.includes(operation) && path.startsWith(BACKUP))
        cuts.push(likeReal(machine.afterPowerCut(SEED + cuts.length)))
    }
    await db.backup(BACKUP, INCREMENTAL)
    expect(await contentsOfBackup(likeReal(machine.afterPowerCut(SEED)))).toEqual(after)
    for (const cut of cuts) {
      expect([before, after]).toContainEqual(await contentsOfBackup(cut))
      await (await cut.open({ readOnly: true })).backup(BACKUP, INCREMENTAL)
      expect(await contentsOfBackup(cut)).toEqual(after)
      expect(cut.fs.names(BACKUP)).toHaveLength(machine.fs.names(BACKUP).length)
    }
    machine.keystreams?.assertFresh()
  })

  test('leaves one or the other whichever change to the disk fails', async () => {
    const { machine: source, before, after } = await changedStore(isWrapped)
    for (let target = 0, calls = 1; calls > target; target += effort(4, 1)) {
      const machine = likeReal(source.afterKill(target))
      const reader = await machine.open({ readOnly: true })
      calls = 0
      machine.fs.onCall = (operation) =>
        CHANGES.includes(operation) && calls++ === target ? 'EIO' : undefined
      const error = await reader.backup(BACKUP, INCREMENTAL).then(
        () => undefined,
        ({ code }) => code,
      )
      await reader.close()
      machine.assertTidy()
      expect([undefined, 'FIRKIN_IO']).toContain(error)
      expect(error ? [before, after] : [after]).toContainEqual(
        await contentsOfBackup(likeReal(machine.afterPowerCut(target))),
      )
    }
  })

  test('refuses a backup whose writer was killed after a write, and takes one whose writer made none @long', async () => {
    for (const writes of [true, false]) {
      const { machine: source, after } = await changedStore(isWrapped)
      const copy = await source.open(MANUAL, BACKUP)
      if (writes) await copy.put('own', 'write')
      const machine = likeReal(source.afterKill(1))
      const before = imageOf(machine)
      const backingUp = (await machine.open({ readOnly: true })).backup(BACKUP, INCREMENTAL)
      if (writes) await expect(backingUp).rejects.toThrow('has had writes of its own')
      else await backingUp
      if (writes) expect(imageOf(machine)).toEqual(before)
      else expect(await contentsOfBackup(machine)).toEqual(after)
    }
  })
})

test("a reader's backup of writes that a power cut then took is refused, though the same offsets are filled again", async () => {
  const first = newMachine()
  const db = await first.open(MANUAL)
  await db.put('kept', text('kept'), { sync: true })
  const beforeLoss = likeReal(first.afterKill(1))
  await db.put('lost', text('lost'))
  await (await first.open({ readOnly: true })).backup(BACKUP, INCREMENTAL)
  beforeLoss.fs.put(BACKUP, first.fs.inodeAt(BACKUP))
  const reopened = await beforeLoss.open(MANUAL)
  await fill(reopened, 3)
  await expect(reopened.backup(BACKUP, INCREMENTAL)).rejects.toThrow('has writes that this store lacks')
})

test('a restored copy, whose partitions have the same ids and other records, can go on with the backup', async () => {
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  await fill(db, 30, 'old')
  await fill(db, 10, 'new')
  await db.backup('/restored')
  await db.merge()
  await db.backup(BACKUP)
  const restored = await machine.open(MANUAL, '/restored')
  await fill(restored, 50, 'own')
  await restored.backup(BACKUP, INCREMENTAL)
  expect(await contentsOfBackup(machine)).toEqual(contentsOf(restored))
})
