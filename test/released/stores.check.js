import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { serialize } from 'node:v8'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../support/scratch.js'
import { current, expectToHold, putAll, RELEASES, valuesOf } from './releases.js'

const OPTIONS = { partitionSize: 4096, merge: { auto: false } }
const OLD = valuesOf('old')
const NEW = valuesOf('new')

/** A killed writer leaves its lock's socket behind, which is no part of the store. */
function imageOf(directory) {
  const names = readdirSync(directory).filter((name) => !name.endsWith('.lock'))
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(directory, name), 'latin1')]))
}

function writeAndDie(release, directory, values) {
  const program = `require(process.argv[1]).open(process.argv[2], ${JSON.stringify(OPTIONS)}).then(async (db) => {
    for (const [key, value] of require('node:v8').deserialize(require('node:fs').readFileSync(0))) await db.put(key, value)
    process.kill(process.pid, 'SIGKILL')
  })`
  const entry = join(release.root, 'dist/index.cjs')
  const { signal } = spawnSync(process.execPath, ['-e', program, entry, directory], {
    input: serialize(values),
  })
  expect(signal).toBe('SIGKILL')
  return directory
}

/** Each resolves to the directory of a store that a release has left so. */
const ENDINGS = {
  async closed(release, values, directory = scratchDirectory()) {
    const db = await release.open(directory, OPTIONS)
    await putAll(db, values)
    await db.merge()
    await db.close()
    return directory
  },
  killed: async (release, values, directory = scratchDirectory()) => writeAndDie(release, directory, values),
  async 'backed up'(release, values, directory = scratchDirectory()) {
    const db = await release.open(directory, OPTIONS)
    await putAll(db, values)
    const copy = scratchDirectory()
    await db.backup(copy)
    await db.close()
    return copy
  },
}

describe.each(RELEASES)('with format %i', (_, released) => {
  describe.each(Object.entries(ENDINGS))('a store that was %s', (_, leave) => {
    test('by the released Firkin is read without a change', async () => {
      const directory = await leave(released, OLD)
      const before = imageOf(directory)
      expect(await current.verify(directory)).toMatchObject({ ok: true })
      const reader = await current.open(directory, { readOnly: true })
      expectToHold(reader, OLD)
      await reader.close()
      expect(imageOf(directory)).toEqual(before)
    })

    test('by the released Firkin is upgraded by a writer, which rewrites no record', async () => {
      const directory = await leave(released, OLD)
      const before = imageOf(directory)
      const db = await current.open(directory, OPTIONS)
      await putAll(db, NEW)
      expectToHold(db, OLD, NEW)
      const after = imageOf(directory)
      for (const name of Object.keys(before).filter((name) => name.startsWith('values.'))) {
        expect(after[name].startsWith(before[name].replace(/\0+$/, '')), name).toBe(true)
      }
      await db.merge()
      expectToHold(db, OLD, NEW)
      await db.close()
      expect(await current.verify(directory)).toMatchObject({ ok: true })
    })
  })

  test('a history is whole after the upgrade, and after the next reopen', async () => {
    const directory = scratchDirectory()
    const options = { ...OPTIONS, history: { versions: 2 } }
    const keys = [...OLD.keys()]
    const pastsIn = (db) => keys.map((key) => db.history(key))
    const old = await released.open(directory, options)
    for (let round = 0; round < 4; round++) {
      await Promise.all(keys.map((key, rank) => ((rank + round) % 5 ? old.put(key, round) : old.delete(key))))
      if (round === 2) await old.merge()
    }
    const pasts = pastsIn(old)
    await old.close()
    for (let opens = 0; opens < 2; opens++) {
      const db = await current.open(directory, options)
      expect(pastsIn(db)).toEqual(pasts)
      await db.merge()
      await db.close()
    }
  })

  test('the released Firkin refuses an upgraded store, and leaves it as it is', async () => {
    const directory = await ENDINGS.closed(current, NEW, await ENDINGS.closed(released, OLD))
    const before = imageOf(directory)
    for (const call of [released.open, released.verify, released.repair])
      await expect(call(directory)).rejects.toMatchObject({ code: 'FIRKIN_UNSUPPORTED_FORMAT' })
    expect(imageOf(directory)).toEqual(before)
  })

  test('a reader that was upgraded first follows the released writer, and then its successor', async () => {
    const directory = scratchDirectory()
    const old = await released.open(directory, OPTIONS)
    const reader = await current.open(directory, { readOnly: true })
    await putAll(old, OLD)
    await old.merge()
    await reader.refresh()
    expectToHold(reader, OLD)
    await old.close()
    await ENDINGS.closed(current, NEW, directory)
    await reader.refresh()
    expectToHold(reader, OLD, NEW)
    await reader.close()
  })

  test('firkin/record shows the same values and types as the released one', async () => {
    const recordsBy = async (release) => {
      const directory = scratchDirectory()
      const db = await release.open(directory)
      await putAll(db, OLD)
      await db.close()
      const scanner = release.Scanner.open(join(directory, 'values.1'))
      const records = Array.from(scanner, ({ header, key, value }) => [
        { ...header, timestamp: 0 },
        key,
        value,
      ])
      scanner.close()
      return records
    }
    expect(await recordsBy(current)).toEqual(await recordsBy(released))
  })

  test("a file of the released Firkin's Writer is read, and added to", () => {
    const path = join(scratchDirectory(), 'events.log')
    for (const [release, value] of [
      [released, 'old'],
      [current, 'new'],
    ]) {
      const writer = release.Writer.open(path)
      writer.writeKeyValue('key', value)
      writer.close()
    }
    const scanner = current.Scanner.open(path)
    expect(Array.from(scanner, ({ value }) => `${value}`)).toEqual(['old', 'new'])
    scanner.close()
  })
})
