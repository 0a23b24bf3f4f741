import { crc32 } from 'node:zlib'
import fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { effort } from '../support/effort.js'
import { INDEX_FILE } from '../support/index-files.js'
import { FirkinError } from '../simulation/engine.js'
import {
  filesOf,
  fill,
  likeReal,
  loseIndex,
  MANUAL,
  newMachine,
  PARTITIONS,
  read,
  replace,
} from '../simulation/fixtures.js'
import { SEED } from '../support/seed.js'

const RUNS = { seed: SEED, numRuns: effort(20, 150) }

/** A function from a file's bytes to other bytes. */
const mutation = fc.oneof(
  fc.tuple(fc.nat(), fc.nat(7)).map(
    ([at, bit]) =>
      (bytes) =>
        bytes.fill(bytes[at % bytes.length] ^ (1 << bit), at % bytes.length, (at % bytes.length) + 1),
  ),
  fc.tuple(fc.nat(), fc.uint8Array({ minLength: 1, maxLength: 80 })).map(([at, noise]) => (bytes) => {
    Buffer.from(noise).copy(bytes, at % bytes.length)
    return bytes
  }),
  fc.tuple(fc.nat(), fc.constantFrom(0, 0x0f, 0xff)).map(
    ([at, byte]) =>
      (bytes) =>
        bytes.fill(byte, at % bytes.length, Math.min(bytes.length, (at % bytes.length) + 4)),
  ),
  fc.nat().map((at) => (bytes) => bytes.subarray(0, at % bytes.length)),
  fc.uint8Array({ maxLength: 200 }).map((noise) => () => Buffer.from(noise)),
)

let source
/** For each key, every value that it has had; and the last. */
const written = new Map()
const current = new Map()

beforeAll(async () => {
  source = newMachine()
  const db = await source.open({ ...MANUAL, history: { versions: 1 } })
  for (const label of ['a', 'b', 'c', 'd']) {
    for (const [key, value] of Object.entries(await fill(db, 12, label))) {
      written.set(key, [...(written.get(key) ?? []), value])
      current.set(key, value)
    }
    if (label === 'c') await db.merge()
  }
  await db.close()
})

/** Resolves to `undefined` after one of Firkin's own errors about the store's files. */
async function orClearError(attempt) {
  try {
    return await attempt()
  } catch (error) {
    expect(error).toBeInstanceOf(FirkinError)
    expect(error.code).toBe('FIRKIN_CORRUPT')
    expect([typeof error.file, typeof error.offset]).toEqual(['string', 'number'])
    return undefined
  }
}

/** Returns whether every key could be read. */
async function expectNoWrongData(machine) {
  const db = await orClearError(() => machine.open({ readOnly: true }))
  if (!db) return false
  expect(new Set(db.keys())).toEqual(new Set(current.keys()))
  let isWhole = true
  for (const [key, value] of current) {
    const entry = await orClearError(() => ({ value: db.get(key) }))
    if (entry) expect(entry.value).toBe(value)
    else isWhole = false
  }
  await db.close()
  return isWhole
}

function fuzz(pattern, check) {
  return fc.assert(
    fc.asyncProperty(fc.nat(), mutation, fc.boolean(), async (pick, mutate, coin) => {
      const machine = likeReal(source.afterKill(pick))
      const names = filesOf(machine, pattern)
      const name = names[pick % names.length]
      const mutated = mutate(read(machine, name))
      fc.pre(!mutated.equals(read(machine, name)))
      replace(machine, name, mutated)
      const before = process.memoryUsage().arrayBuffers
      await check(machine, name, coin)
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(64 * 2 ** 20)
    }),
    RUNS,
  )
}

describe(`whatever happens to a file's bytes (seed ${SEED})`, () => {
  test('a partition gives a clear error or the right data, verify notices, and repair invents nothing @long', () =>
    fuzz(PARTITIONS, async (machine, name, withoutIndex) => {
      if (withoutIndex) loseIndex(machine)
      await expectNoWrongData(machine)
      expect((await machine.verify()).problems.map(({ file }) => file)).toContain(name)
      await machine.repair()
      expect((await machine.verify()).problems).toEqual([])
      for (const [key, value] of (await machine.open()).entries())
        expect(withoutIndex ? written.get(key) : [current.get(key)]).toContain(value)
    }))

  test('a small index file changes nothing that is read, and verify notices', () =>
    fuzz(INDEX_FILE, async (machine, name) => {
      expect(await expectNoWrongData(machine)).toBe(true)
      expect((await machine.verify()).problems).toMatchObject([{ file: name }])
    }))

  test('the manifest gives a clear error, and repair brings everything back @long', () =>
    fuzz(/^manifest$/, async (machine) => {
      expect(await expectNoWrongData(machine)).toBe(false)
      expect((await machine.repair()).lost).toEqual([])
      expect(await expectNoWrongData(machine)).toBe(true)
    }))

  test('a manifest whose CRC holds but which has a field of the wrong kind gives a clear error', () => {
    const text = read(source, 'manifest').toString()
    const manifest = JSON.parse(text.slice(text.indexOf('\n')))
    const paths = (value) =>
      value instanceof Object
        ? Object.keys(value).flatMap((key) => [[key], ...paths(value[key]).map((path) => [key, ...path])])
        : []
    const wrong = fc.constantFrom(null, -(2 ** 40), 'not hex', [[[]]])
    return fc.assert(
      fc.asyncProperty(fc.constantFrom(...paths(manifest)), wrong, async (path, value) => {
        const changed = structuredClone(manifest)
        path.slice(0, -1).reduce((parent, key) => parent[key], changed)[path.at(-1)] = value
        const body = JSON.stringify(changed)
        const machine = source.afterKill(1)
        replace(
          machine,
          'manifest',
          Buffer.from(`firkin manifest 3 ${crc32(body, 3).toString(16).padStart(8, '0')}\n${body}`),
        )
        await expect(machine.open()).rejects.toMatchObject({ code: 'FIRKIN_CORRUPT', file: 'manifest' })
      }),
      RUNS,
    )
  })
})
