import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { VALUES } from '../golden/contents.js'
import { imageOf, likeReal, MANUAL, newMachine, read, replace } from '../simulation/fixtures.js'
import { STORE } from '../simulation/machine.js'

const ENDINGS = ['closed', 'crashed', 'backup']
const DOCUMENTS = ['first', 'second', 'third'].map((key) => [key, { key }])

async function machineWithFormat1(ending) {
  const machine = newMachine()
  await (await machine.open()).close()
  for (const name of machine.fs.names(STORE)) replace(machine, name)
  const golden = new URL(`../golden/format-1/${ending}/`, import.meta.url)
  for (const name of readdirSync(golden)) replace(machine, name, readFileSync(new URL(name, golden)))
  return machine
}

function formatOf(machine) {
  return Number(read(machine, 'manifest').toString().split(' ')[2])
}

function expectToHave(db, entries) {
  expect(entries.map(([key]) => db.get(key))).toEqual(entries.map(([, value]) => value))
}

test.each(ENDINGS)('a read-only open leaves a %s store of format 1 as it is', async (ending) => {
  const machine = await machineWithFormat1(ending)
  const before = imageOf(machine)
  const db = await machine.open({ readOnly: true })
  expectToHave(db, VALUES)
  await db.close()
  expect(imageOf(machine)).toEqual(before)
})

test.each(ENDINGS)(
  'an open whose options do not go with those of a %s store leaves it as it is',
  async (ending) => {
    const machine = await machineWithFormat1(ending)
    const before = imageOf(machine)
    await expect(machine.open({ maxBytes: 2 ** 20 })).rejects.toMatchObject({
      code: 'FIRKIN_INVALID_ARGUMENT',
    })
    expect(imageOf(machine)).toEqual(before)
  },
)

test.each(ENDINGS)('a power cut at any step of upgrading a %s store loses nothing @long', async (ending) => {
  const machine = await machineWithFormat1(ending)
  const synced = []
  const cuts = []
  machine.fs.onCall = (operation) => {
    if (!['create', 'write', 'truncate', 'sync', 'rename', 'remove'].includes(operation)) return
    for (let times = 0; times < 3; times++) cuts.push([machine.afterPowerCut(cuts.length), [...synced]])
  }
  const db = await machine.open(MANUAL)
  expect(formatOf(machine)).toBe(3)
  for (const entry of DOCUMENTS) {
    await db.put(...entry, { sync: true })
    synced.push(entry)
  }
  machine.fs.onCall = () => undefined
  await db.close()

  expect(new Set(cuts.map(([next]) => formatOf(next)))).toEqual(new Set([1, 3]))
  for (const [next, promised] of cuts) {
    const recovered = await likeReal(next).open(MANUAL)
    expectToHave(recovered, [...VALUES, ...promised])
    await recovered.close()
    expect([formatOf(next), (await next.verify()).problems]).toEqual([3, []])
  }
})

test('a store of format 1 opens on a full disk, and is upgraded once there is room', async () => {
  const machine = await machineWithFormat1('closed')
  machine.fs.onCall = (operation) => (operation === 'create' || operation === 'write' ? 'ENOSPC' : undefined)
  const db = await machine.open(MANUAL)
  expectToHave(db, VALUES)
  machine.fs.onCall = () => undefined
  for (const entry of DOCUMENTS) await db.put(...entry)

  expect(formatOf(machine)).toBe(1)
  const killed = await likeReal(machine.afterKill(1)).open(MANUAL)
  expectToHave(killed, [...VALUES, ...DOCUMENTS])
  await killed.close()
  await db.close()
  expect(formatOf(machine)).toBe(3)
})
