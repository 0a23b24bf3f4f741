import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ClassicLevel } from 'classic-level'
import { Quadstore } from 'quadstore'
import { DataFactory } from 'rdf-data-factory'
import { expect, onTestFinished, test } from 'vitest'
import { FirkinLevel } from '../../packages/adapters/src/level/index.ts'
import { filesIn, keyOf, times } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'

function levelAt(directory = scratchDirectory(), options) {
  const db = new FirkinLevel(directory, options)
  onTestFinished(() => db.close())
  return db
}

const puts = (count, valueOf) => times(count, (n) => ({ type: 'put', key: keyOf(n), value: valueOf(n) }))
const recordBytes = (valueBytes) => 32 + keyOf(0).length + valueBytes

test('approximateSize is exact for a small range, and close for a large and uneven one @long', async () => {
  const db = levelAt()
  expect(await db.approximateSize('a', 'z')).toBe(0)
  await db.batch(puts(10_000, (n) => 'x'.repeat(n < 9000 ? 10 : 1000)))
  await db.del(keyOf(11))
  expect(await db.approximateSize(keyOf(10), keyOf(20))).toBe(9 * recordBytes(10))
  const [start, end] = [keyOf(9000), keyOf(9002)].map((key) => Buffer.from(key).toString('hex'))
  expect(await db.approximateSize(start, end, { keyEncoding: 'hex' })).toBe(2 * recordBytes(1000))
  expect(
    (await db.approximateSize('a', 'z')) / (9000 * recordBytes(10) + 1000 * recordBytes(1000)),
  ).toBeCloseTo(1, 1)
  expect(await db.approximateSize('z', 'a')).toBe(0)
})

test("quadstore's countQuads is finite, and follows the pattern", async () => {
  const dataFactory = new DataFactory()
  const store = new Quadstore({ backend: levelAt(), dataFactory })
  await store.open()
  const node = (name) => dataFactory.namedNode(`urn:${name}`)
  await store.multiPut(
    times(100, (n) => dataFactory.quad(node(n < 10 ? 'few' : 'many'), node('has'), node(n))),
  )
  const [few, many] = await Promise.all(['few', 'many'].map((name) => store.countQuads(node(name))))
  expect(many / few).toBeCloseTo(9, 0)
})

test('compactRange gives back dead space', async () => {
  const db = levelAt()
  await db.batch(puts(100, () => 'dead value'))
  await db.batch(puts(100, () => 'live value'))
  await db.compactRange('a', 'z')
  await db.close()
  expect(Object.values(filesIn(db.location)).join()).not.toContain('dead value')
})

test.each(['approximateSize', 'compactRange'])('%s is refused as by classic-level', async (method) => {
  const db = levelAt()
  await expect(db[method]('a')).rejects.toThrow(TypeError)
  await db.close()
  await expect(db[method]('a', 'z')).rejects.toMatchObject({ code: 'LEVEL_DATABASE_NOT_OPEN' })
})

test.each([{}, { encryptionKey: Buffer.alloc(32, 1) }])(
  'destroy deletes a closed store, and no other file (%#)',
  async (options) => {
    const directory = join(scratchDirectory(), 'store')
    const db = levelAt(directory, options)
    await db.put('key', 'value')
    await expect(FirkinLevel.destroy(directory)).rejects.toMatchObject({ code: 'LEVEL_LOCKED' })
    await db.close()
    for (const name of ['notes.txt', 'keys.2024']) writeFileSync(join(directory, name), 'mine')
    await FirkinLevel.destroy(directory)
    expect(filesIn(directory)).toEqual({ 'notes.txt': 'mine', 'keys.2024': 'mine' })

    for (const name of readdirSync(directory)) rmSync(join(directory, name))
    await db.open(options)
    expect(await db.keys().all()).toEqual([])
    await db.close()
    await FirkinLevel.destroy(directory)
    expect(existsSync(directory)).toBe(false)
    await FirkinLevel.destroy(directory)
  },
)

test('repair keeps what is readable', async () => {
  const db = levelAt()
  await db.batch(puts(3, (n) => `value ${n}`))
  await db.close()
  const path = join(db.location, 'values.1')
  writeFileSync(path, readFileSync(path, 'latin1').replace('value 1', 'garbled'), 'latin1')
  await FirkinLevel.repair(db.location)
  await db.open()
  expect(await db.values().all()).toEqual(['value 0', 'value 2'])
})

test.each(['destroy', 'repair'])('%s leaves a LevelDB database alone', async (method) => {
  const classic = new ClassicLevel(scratchDirectory())
  await classic.put('key', 'value')
  await classic.close()
  const before = filesIn(classic.location)
  await expect(FirkinLevel[method](classic.location)).rejects.toThrow('LevelDB')
  await expect(FirkinLevel[method]('')).rejects.toThrow(TypeError)
  expect(filesIn(classic.location)).toEqual(before)
})

test('destroy also deletes a partition that a crash has left half compressed or half copied', async () => {
  const location = scratchDirectory()
  const db = new FirkinLevel(location)
  await db.put('key', 'value')
  await db.close()
  for (const name of ['compressing.1', 'copying.2'])
    writeFileSync(join(location, name), readFileSync(join(location, 'values.1')))
  await FirkinLevel.destroy(location)
  expect(existsSync(location)).toBe(false)
})

test('close lets a compactRange and an approximateSize finish', async () => {
  const db = levelAt()
  for (const value of ['dead value', 'live value']) await db.batch(puts(100, () => value))
  const [, size] = await Promise.all([db.compactRange('a', 'z'), db.approximateSize('a', 'z'), db.close()])
  expect(size).toBe(100 * recordBytes(10))
  expect(Object.values(filesIn(db.location)).join()).not.toContain('dead value')
})
