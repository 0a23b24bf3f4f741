import { expect, test } from 'vitest'
import { newMachine } from '../simulation/fixtures.js'

const times = (count, make) => Array.from({ length: count }, (_, rank) => make(rank))
const keyOf = (rank) => `key${String(rank).padStart(4, '0')}`
const fill = (db, count) => db.batch(times(count, (n) => ({ type: 'put', key: keyOf(n), value: { n } })))

/** Fails the next write to a partition, after so many more. */
function failWrite(machine, after) {
  machine.fs.onCall = (operation, path) =>
    operation === 'write' && path.includes('values') && after-- === 0 ? 'EIO' : undefined
}

test('a clear that a crash cuts short brings back no key whose unique field has been taken', async () => {
  const machine = newMachine()
  const db = await machine.open()
  await db.createIndex('n', ['n'], { unique: true })
  await fill(db, 1000)
  const calls = [db.clear(), db.put('heir', { n: 999 })]
  // This writes all that is pending.
  db.snapshot().close()
  const next = await machine.afterKill(2).open()
  expect([next.has(keyOf(998)), [...next.index('n').keys({ prefix: [999] })]]).toEqual([true, ['heir']])
  await Promise.all([...calls, next.close(), db.close()])
})

test('a createIndex or deleteIndex whose write fails changes nothing', async () => {
  const machine = newMachine()
  const db = await machine.open()
  await db.createIndex('kept', ['n'], { unique: true })
  await fill(db, 3)
  for (const change of [() => db.createIndex('lost', ['n']), () => db.deleteIndex('kept')]) {
    await db.put('before', 'a failure')
    failWrite(machine, 0)
    await expect(change()).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    expect(db.indexes()).toMatchObject([{ name: 'kept', isReady: true }])
  }
  await expect(db.put('twin', { n: 1 })).rejects.toMatchObject({ code: 'FIRKIN_CONFLICT' })
  expect(db.index('kept').count()).toBe(3)
  await db.close()
})

test('a build whose batch is undone does that part again', async () => {
  const machine = newMachine()
  const db = await machine.open({ sync: false })
  await fill(db, 1000)
  failWrite(machine, 3)
  await db.createIndex('n', ['n']).catch(() => {})
  await machine.clock.idle(3000)
  expect(machine.warnings).toMatchObject([{ code: 'FIRKIN_IO' }])
  expect([...db.index('n').keys()]).toEqual(times(1000, keyOf))
  await db.close()
})

test('createIndex rejects while the disk stays full, and its build goes on once there is room', async () => {
  const machine = newMachine()
  const db = await machine.open({ sync: false })
  await fill(db, 1000)
  let writes = 0
  machine.fs.onCall = (operation) => (operation === 'write' && ++writes > 3 ? 'ENOSPC' : undefined)
  await expect(db.createIndex('n', ['n'])).rejects.toMatchObject({ code: 'FIRKIN_IO' })
  machine.fs.onCall = () => undefined
  await db.createIndex('n', ['n'])
  expect(db.index('n').count()).toBe(1000)
  await db.close()
})
