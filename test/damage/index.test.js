// An index that is too large to be checked at `open` shows its damage only to the read that meets it.
import { describe, expect, test } from 'vitest'
import { contentsOf, filesOf, flip, likeReal, newMachine, read, replace } from '../simulation/fixtures.js'
import { isRebuild } from '../simulation/machine.js'
import { forgeSector } from '../support/index-files.js'
import { Random, SEED } from '../support/seed.js'

const KEYS = Array.from({ length: 500 }, (_, index) => `key${1000 + index}`)
const CONTENTS = Object.fromEntries(KEYS.map((key) => [key, key]))

function withLargeIndex(machine) {
  Object.assign(likeReal(machine).thresholds, { checkedIndexBytes: 0, maxKeyCacheBytes: 0 })
  return machine
}

async function damagedStore(pattern, sector) {
  const machine = withLargeIndex(newMachine())
  const db = await machine.open({ history: { versions: 1 } })
  for (const valueOf of [() => 'older', String])
    await db.batch(KEYS.map((key) => ({ type: 'put', key, value: valueOf(key) })))
  await db.merge()
  await db.close()
  const [file] = filesOf(machine, pattern)
  flip(machine, file, 1024 * sector + 100)
  return { machine, file }
}

/** The errors of those gets that fail. The others must be right. */
function failuresOfGets(db) {
  return KEYS.flatMap((key) => {
    try {
      return db.get(key) === key ? [] : [{ code: 'a wrong answer' }]
    } catch (error) {
      return [error]
    }
  })
}

async function expectRebuilt(machine, db, expected = CONTENTS) {
  await machine.clock.idle(5000)
  expect(machine.warnings.map(isRebuild)).toEqual([true])
  expect([db.size, contentsOf(db), failuresOfGets(db)]).toEqual([Object.keys(expected).length, expected, []])
  expect(db.history(KEYS[0]).map(({ value }) => value)).toEqual([KEYS[0], 'older'])
  await db.close()
  expect((await machine.verify()).problems).toEqual([])
  machine.assertTidy()
}

describe('a damaged leaf', () => {
  test('fails the reads of the keys on its page until the index is rebuilt, and writes go on meanwhile', async () => {
    const { machine, file } = await damagedStore(/^keys/, 5)
    const db = await machine.open()
    const failures = failuresOfGets(db)
    expect(failures.length).toBeGreaterThan(0)
    expect(failures.length).toBeLessThan(KEYS.length / 4)
    for (const failure of failures)
      expect(failure).toMatchObject({
        code: 'FIRKIN_CORRUPT',
        file,
        message: expect.stringContaining('No data is lost'),
      })
    await db.put('meanwhile', 1)
    await expectRebuilt(machine, db, { ...CONTENTS, meanwhile: 1 })
  })

  test.each([true, false])(
    'is mended by a reader for itself, which warns and changes no file (follow: %s)',
    async (follow) => {
      const { machine, file } = await damagedStore(/^keys/, 5)
      const db = await machine.open({ readOnly: true, follow })
      expect(() => contentsOf(db)).toThrow(expect.objectContaining({ code: 'FIRKIN_CORRUPT', file }))
      await db.refresh()
      expect(contentsOf(db)).toEqual(CONTENTS)
      await machine.clock.idle(5000)
      expect(machine.warnings).toMatchObject([{ code: 'FIRKIN_CORRUPT', file }])
      expect((await machine.verify()).problems).toMatchObject([{ file }])
    },
  )

  test('is told as such by a reader that has moved to a later checkpoint with the same run', async () => {
    const { machine } = await damagedStore(/^keys/, 2)
    const reader = await machine.open({ readOnly: true, follow: false })
    machine.thresholds.smallRunEntries = 0
    const db = await machine.open()
    await db.put('later', 1)
    await db.close()
    await reader.refresh()
    expect(new Set(failuresOfGets(reader).map(isRebuild))).toEqual(new Set([true]))
    await machine.clock.idle(5000)
    expect([failuresOfGets(reader), reader.get('later')]).toEqual([[], 1])
    await reader.close()
  })

  test('is not met again by a program that closes at once and runs again', async () => {
    const { machine } = await damagedStore(/^keys/, 5)
    const first = await machine.open()
    expect(() => contentsOf(first)).toThrow('No data is lost')
    await first.close()
    await expectRebuilt(machine, await machine.open())
  })
})

test('a damaged filter fails no read, and the index is rebuilt', async () => {
  const { machine } = await damagedStore(/^hashtable/, 1)
  const db = await machine.open()
  expect([failuresOfGets(db), db.has(`${KEYS[0]}?`)]).toEqual([[], false])
  await expectRebuilt(machine, db)
})

test(`a sector that was written wrong, under a sound CRC, hangs no read and shows no other key's value (seed ${SEED}) @long`, async () => {
  const random = new Random(SEED)
  const source = newMachine()
  const writer = await source.open({ history: true })
  for (const key of KEYS.slice(0, 200)) void writer.put(key, key)
  for (let count = 0; count < 100; count++) void writer.put(KEYS[100], KEYS[100])
  await writer.clear({ gt: KEYS[10], lt: KEYS[90] })
  await writer.close()
  const manifest = read(source, 'manifest').toString()
  const [[{ id, token }]] = JSON.parse(manifest.slice(manifest.indexOf('\n'))).index.runs

  const listed = (entries) => {
    let count = 0
    for (const [key, value] of entries)
      if ((key !== value && value in CONTENTS) || ++count > 1000) expect.unreachable(`${count}: ${key}`)
  }
  let refusals = 0
  for (let trial = 0; trial < 400; trial++) {
    const machine = withLargeIndex(source.afterKill(trial))
    const bytes = read(machine, `keys.${id}`)
    forgeSector(random, bytes, token)
    replace(machine, `keys.${id}`, bytes)
    const db = await machine.open({ readOnly: true, follow: false })
    for (const call of [
      () => listed(db.entries()),
      () => listed(db.entries({ reverse: true })),
      () => listed(KEYS.slice(0, 200).map((key) => [key, db.get(key) ?? key])),
      () => listed(db.history(KEYS[100]).map(({ value }) => [KEYS[100], value ?? KEYS[100]])),
      () => db.count({ gt: random.pick(KEYS) }),
    ]) {
      try {
        call()
      } catch (error) {
        // Only a faulty writer makes such a sector, so above the reader of runs it may also trip an assertion.
        if (error.code !== 'FIRKIN_CORRUPT' && !error.message.startsWith('Bug in Firkin')) throw error
        refusals++
      }
    }
    await db.close()
  }
  expect(refusals).toBeGreaterThan(10)
})
