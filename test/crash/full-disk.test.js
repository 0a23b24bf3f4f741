import { describe, expect, test } from 'vitest'
import { collect } from '../simulation/checks.js'
import { contentsOf, fill, likeReal, MANUAL, newMachine, read, text } from '../simulation/fixtures.js'

const KiB = 1024
const DISK_BYTES = 2048 * KiB
const NO_SPACE = { code: 'FIRKIN_IO', cause: { code: 'ENOSPC' } }

function smallDisk() {
  const machine = newMachine()
  machine.fs.capacityBytes = DISK_BYTES
  return machine
}

/** Writes `times` the disk's size, over values of 4 KiB, eight at a time. */
async function overwrite(machine, db, keys, times) {
  for (let count = 0; count < (times * DISK_BYTES) / (32 * KiB); count++) {
    const chosen = Array.from({ length: 8 }, () => `key${machine.random.below(keys)}`)
    await Promise.all(chosen.map((key) => db.put(key, text(count, 4 * KiB))))
  }
}

/** Resolves to how many keys there was room for. */
async function fillUp(db) {
  for (let count = 0; ; count++) {
    const error = await db.put(`key${count}`, text(count, 4 * KiB)).then(
      () => undefined,
      (error) => error,
    )
    if (!error) continue
    expect(error).toMatchObject(NO_SPACE)
    return count
  }
}

describe('on a disk that is smaller than a partition', () => {
  const hour = new Date(newMachine().clock.now()).getHours()
  test.each([
    ['a tenth of it', 50, {}],
    ['half of it', 250, {}],
    ['half of it, unsynced', 250, { sync: false }],
    ['half of it, compressed', 250, { compression: true }],
    [
      'a third of it, outside the merge window',
      170,
      { merge: { window: { startHour: (hour + 6) % 24, endHour: (hour + 7) % 24 } } },
    ],
  ])('overwrites go on for ever with live data that takes %s @long', async (_, keys, options) => {
    const machine = smallDisk()
    const db = await machine.open(options)
    await overwrite(machine, db, keys, 3)
    await db.close()
    expect(machine.warnings).toEqual([])
    expect((await machine.verify()).problems).toEqual([])
  })

  test('so they do when puts also arrive in the midst of merges @long', async () => {
    const machine = smallDisk()
    const db = await machine.open()
    machine.fs.onCall = (operation, path) => {
      if (operation !== 'sync' || !/keys\.\d+$/.test(path)) return
      arrivals.push(Promise.resolve().then(() => db.put('key0', text(0, 4 * KiB))))
    }
    const arrivals = []
    await overwrite(machine, db, 250, 3)
    expect((await Promise.all(arrivals)).length).toBeGreaterThan(10)
  })

  test('so they do when each program only writes a little and closes @long', async () => {
    const machine = smallDisk()
    for (let life = 0; life < 40; life++) {
      const db = await machine.open()
      await overwrite(machine, db, 200, 1 / 16)
      await db.close()
    }
    expect(machine.warnings).toEqual([])
  })

  test('a put that there is no room for fails the writes behind it, and none before', async () => {
    const db = await smallDisk().open()
    await db.put('old', 'the only copy')
    const writes = [db.put('before', 1), db.put('new', text(1, DISK_BYTES)), db.delete('old')]
    expect(await Promise.allSettled(writes)).toMatchObject([
      { value: true },
      { reason: NO_SPACE },
      { reason: NO_SPACE },
    ])
    expect(contentsOf(db)).toEqual({ before: 1, old: 'the only copy' })
    await db.put('new', text(1, DISK_BYTES)).catch(() => db.delete('old'))
    expect(contentsOf(db)).toEqual({ before: 1 })
  })

  test.each([
    ['by themselves', {}],
    ['by hand', { merge: { auto: false } }],
  ])(
    'a store that has filled it takes deletes, and merges %s give the space back @long',
    async (_, options) => {
      const machine = smallDisk()
      let db = await machine.open(options)
      const count = await fillUp(db)
      expect(count * 4 * KiB).toBeGreaterThan(0.7 * DISK_BYTES)
      const { version } = db
      await expect(db.batch([{ type: 'put', key: 'more', value: text(1, 64 * KiB) }])).rejects.toMatchObject(
        NO_SPACE,
      )
      expect(db.version).toBe(version)
      await db.close()

      db = await machine.open(options)
      for (let index = 0; index < count; index += 3) await db.delete(`key${index}`)
      await (options.merge ? db.merge() : machine.clock.idle(10_000))
      for (let index = 0; index < count / 5; index++) await db.put(`new${index}`, text(index, 4 * KiB))
      expect(db.get('key1')).toBe(text(1, 4 * KiB))
      expect(machine.warnings).toEqual([])
    },
  )
})

test.each([
  ['no write was tried', false],
  ['writes failed too', true],
])('after a long time in which merges failed and %s, the first write brings them back', async (_, tries) => {
  const machine = newMachine()
  let db = await machine.open(MANUAL)
  for (let round = 0; round < 3; round++) await fill(db, 30)
  await db.close()
  db = await machine.open({ partitionSize: 4096 })
  machine.fs.onCall = (operation) => (operation === 'write' ? 'ENOSPC' : undefined)
  await machine.clock.idle(600_000)
  if (tries) await expect(db.put('key', 1)).rejects.toMatchObject(NO_SPACE)
  machine.fs.onCall = () => undefined
  const { diskBytes } = db.stats()
  await db.put('key', 1)
  await machine.clock.idle(500)
  expect(db.stats().diskBytes).toBeLessThan(diskBytes / 2)
})

test('a merge that keeps failing while writes work is not tried at every write', async () => {
  const machine = newMachine()
  const db = await machine.open({ partitionSize: 16 * KiB })
  machine.fs.onCall = (operation, path) => (operation === 'create' && /keys/.test(path) ? 'EIO' : undefined)
  for (let round = 0; round < 20; round++) await fill(db, 30)
  expect(machine.warnings.length).toBeGreaterThan(0)
  expect(machine.warnings.length).toBeLessThan(30)
})

describe('after hundreds of failed writes', () => {
  /** `every` so many failures, a write succeeds. */
  async function failOften(every) {
    const machine = newMachine()
    const db = await machine.open({ merge: { auto: false } })
    await db.put('first', 0)
    await db.backup('/backup')
    const [kept, lost] = [[db.version], []]
    for (let count = 1; count <= 300; count++) {
      const put = db.put('large', text(count, 2000))
      lost.push(db.version)
      machine.fs.onCall = (operation) => (operation === 'write' ? 'ENOSPC' : undefined)
      await expect(put).rejects.toMatchObject(NO_SPACE)
      machine.fs.onCall = () => undefined
      kept.push(db.version)
      if (count % every === 0) await db.put(`key${count}`, count)
    }
    return { machine, db, kept, lost }
  }

  test.each([1, 100])(
    'the manifest is small, and backups and feeds go on (a success every %i)',
    async (every) => {
      const { machine, db: writer, kept, lost } = await failOften(every)
      const expected = contentsOf(writer)
      await writer.merge()
      await writer.close()
      expect(read(machine, 'manifest').length).toBeLessThan(5 * KiB)

      const db = await machine.open(MANUAL)
      for (const rank of [0, 7, 150, 299]) {
        const changes = await collect(db.changes({ since: kept[rank] }))
        expect(changes.at(-1)).toMatchObject({ key: 'key300' })
        await expect(collect(db.changes({ since: lost[rank] }))).rejects.toMatchObject({
          code: 'FIRKIN_VERSION_GONE',
        })
      }
      await db.backup('/backup', { incremental: true })
      expect(contentsOf(await machine.open({ readOnly: true }, '/backup'))).toEqual(expected)
    },
  )

  test('no version of theirs is given out again, even after a crash', async () => {
    const { machine, lost } = await failOften(Infinity)
    const db = await likeReal(machine.afterPowerCut(1)).open()
    await db.put('next', 1)
    expect(db.version).toBeGreaterThan(lost.at(-1))
  })
})
