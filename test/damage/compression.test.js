import { crc32, deflateRawSync } from 'node:zlib'
import fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { Folder } from '../simulation/engine.js'
import {
  contentsOf,
  fill,
  flip,
  likeReal,
  locate,
  MANUAL,
  newMachine,
  read,
  replace,
} from '../simulation/fixtures.js'
import { STORE } from '../simulation/machine.js'
import { parseRecords } from '../simulation/raw-records.js'
import { FRAME_BYTES, framesOf, unwrap } from '../simulation/stored-files.js'
import { effort } from '../support/effort.js'
import { SEED } from '../support/seed.js'

const NAME = 'values.1'
const OPTIONS = { ...MANUAL, partitionSize: 65_536, compression: true, sync: false }
let source, contents, stored, plain, frames

beforeAll(async () => {
  source = newMachine()
  const db = await source.open(OPTIONS)
  contents = await fill(db, 100)
  await db.merge()
  await db.close()
  stored = read(source, NAME)
  plain = unwrap(stored)
  frames = framesOf(stored)
})

function machineWith(bytes) {
  const machine = likeReal(source.afterKill(1))
  replace(machine, NAME, bytes)
  return machine
}

/** What the frame reader makes of a file, in reads of `step` bytes. */
function readThrough(bytes, step = 5000, limit = plain.length) {
  const file = new Folder(machineWith(bytes).fs, STORE).open(NAME, 'read')
  const pieces = []
  for (let at = 0; at < Math.min(file.size(), limit); at += step) pieces.push(file.readBytes(at, step))
  return Buffer.concat(pieces)
}

/** A file whose CRCs all hold, whatever it claims. */
function forge(plainSize, ends, body) {
  const table = Buffer.from(Uint32Array.from(ends).buffer)
  const header = Buffer.from(stored.subarray(0, 64))
  header.writeUInt32LE(plainSize, 12)
  header.writeUInt32LE(crc32(table), 16)
  header.writeUInt32LE(crc32(header.subarray(0, 60)), 60)
  return Buffer.concat([header, table, body, table, header])
}

test.each([
  ['its first header', (bytes) => bytes.fill(0, 0, 64)],
  ['its first table', (bytes) => bytes.fill(1, 64, 68)],
  ['its last table', (bytes) => bytes.fill(1, bytes.length - 68, bytes.length - 64)],
  ['its last header', (bytes) => bytes.subarray(0, -30)],
])('damage to %s costs a compressed partition no record, and is found and mended', async (_, damage) => {
  const machine = machineWith(damage(Buffer.from(stored)))
  expect(contentsOf(await machine.afterKill(1).open())).toEqual(contents)
  expect((await machine.verify()).problems).toMatchObject([{ file: NAME }])
  expect(await machine.repair()).toMatchObject({ repaired: true, lost: [] })
  expect((await machine.verify()).ok).toBe(true)
})

test.each([0, 2, -1])('a damaged frame (%i) costs the records in it, and no others', async (rank) => {
  const { start, end } = frames.at(rank)
  const from = frames.indexOf(frames.at(rank)) * FRAME_BYTES
  const doomed = parseRecords(plain)
    .filter(({ type, offset, size }) => type === 0x50 && offset < from + FRAME_BYTES && offset + size > from)
    .map(({ value }) => `key${parseInt(value.subarray(1))}`)
  const machine = machineWith(Buffer.from(stored).fill(0, start, end))
  const reader = await machine.open({ readOnly: true })
  expect(() => reader.get(doomed[0])).toThrow(expect.objectContaining({ code: 'FIRKIN_CORRUPT', file: NAME }))
  await expect(reader.backup('/backup')).rejects.toMatchObject({ code: 'FIRKIN_CORRUPT' })
  await reader.close()
  const { lost } = await machine.repair()
  expect(lost.flatMap(({ key }) => key ?? [])).toEqual(doomed)
  expect([...(await machine.open()).keys()]).toEqual(
    Object.keys(contents)
      .filter((key) => !doomed.includes(key))
      .sort(),
  )
})

test('a partition with a damaged record is left plain, with one warning', async () => {
  const machine = newMachine()
  const db = await machine.open({ ...MANUAL, compression: true })
  const { key3 } = await fill(db, 45)
  const { file, valueOffset } = locate(machine, 'key3', key3)
  machine.fs.inodeAt(`${STORE}/${file}`).write(Buffer.from('!'), valueOffset)
  const before = read(machine, file)
  await db.merge()
  await db.merge()
  expect([machine.warnings, read(machine, file)]).toMatchObject([[{ code: 'FIRKIN_CORRUPT', file }], before])
  expect(db.stats().diskBytes).toBeLessThan(db.stats().plainBytes / 2)
})

test('repair keeps the setting, with the manifest lost', async () => {
  const machine = machineWith(stored)
  flip(machine, 'manifest', 100)
  await machine.repair()
  expect(read(machine, 'manifest').toString()).toContain('"compression":true')
})

describe(`the frame reader (seed ${SEED})`, () => {
  const allocatedBy = (work) => {
    const before = process.memoryUsage().arrayBuffers
    return [work(), process.memoryUsage().arrayBuffers - before]
  }
  const UNREADABLE = Buffer.alloc(FRAME_BYTES, 0xff)

  test('gives the plain bytes for any run of reads', async () => {
    const file = new Folder(machineWith(stored).fs, STORE).open(NAME, 'read')
    const reads = fc.tuple(fc.nat(plain.length + 100), fc.nat(3 * FRAME_BYTES), fc.boolean())
    const check = async ([position, length, isAsync]) => {
      const bytes = Buffer.alloc(3 + length)
      const count = await (isAsync
        ? file.readAsync(bytes, 3, length, position)
        : file.read(bytes, 3, length, position))
      return bytes.subarray(3, 3 + count).equals(plain.subarray(position, position + length))
    }
    await fc.assert(fc.asyncProperty(reads, check), { seed: SEED, numRuns: effort(50, 300) })
  })

  test.each([
    [
      'a frame that inflates to 8 MiB',
      () => {
        const bomb = deflateRawSync(Buffer.alloc(2 ** 23))
        return forge(FRAME_BYTES, [68 + 8000], bomb.subarray(0, 8000))
      },
    ],
    ['a frame that claims 4 GiB of the file', () => forge(FRAME_BYTES, [2 ** 32 - 1], Buffer.alloc(100))],
    ['a header that claims 2 GiB of frames', () => forge(2 ** 31 - 1, [100], Buffer.alloc(32))],
  ])('refuses %s before it allocates for it', (_, make) => {
    const bytes = make()
    const [found, allocated] = allocatedBy(() => readThrough(bytes, FRAME_BYTES, 1))
    expect([found.equals(UNREADABLE), allocated < 2 ** 19]).toEqual([true, true])
  })

  test('never throws or runs away, whatever a header and a table with sound CRCs claim', () => {
    const body = stored.subarray(frames[0].start, frames.at(-1).end)
    const nudge = fc.oneof(
      { weight: 6, arbitrary: fc.constant(0) },
      fc.integer({ min: -300, max: 300 }),
      fc.nat(2 ** 31),
    )
    const nudges = fc.array(nudge, { minLength: frames.length + 1, maxLength: frames.length + 1 })
    const check = ([size, ...ends]) => {
      const bytes = forge(
        plain.length + size,
        frames.map(({ end }, frame) => end + ends[frame]),
        body,
      )
      const [found, allocated] = allocatedBy(() => readThrough(bytes))
      if (size === 0 && ends.every((end) => end === 0)) expect(found.equals(plain)).toBe(true)
      expect(allocated).toBeLessThan(2 ** 22)
    }
    fc.assert(fc.property(nudges, check), { seed: SEED, numRuns: effort(50, 400) })
  })

  test('lets no changed byte through to a caller, and repair invents nothing', async () => {
    const noise = fc.tuple(
      fc.nat(stored.length - 1),
      fc.uint8Array({ minLength: 1, maxLength: 40 }),
      fc.nat(9),
    )
    const check = async ([at, bytes, cut]) => {
      const mutated = Buffer.from(stored)
      Buffer.from(bytes).copy(mutated, at)
      const machine = machineWith(cut === 0 ? stored.subarray(0, at) : mutated)
      const db = await machine.open({ readOnly: true })
      let isWhole = true
      for (const [key, value] of Object.entries(contents)) {
        try {
          if (db.get(key) !== value) return false
        } catch (error) {
          if (error.code !== 'FIRKIN_CORRUPT') throw error
          isWhole = false
        }
      }
      await db.close()
      if (isWhole) return true
      expect((await machine.repair()).lost).not.toEqual([])
      expect(contents).toMatchObject(contentsOf(await machine.open()))
    }
    await fc.assert(fc.asyncProperty(noise, check), { seed: SEED, numRuns: effort(5, 30) })
  })
})

test('without a manifest, a compressed partition that has no readable frame is still reported and set aside', async () => {
  const machine = machineWith(stored)
  const db = await machine.open(OPTIONS)
  await db.delete(Object.keys(contents)[0])
  await db.merge()
  const { id } = db.stats().partitions.find(({ liveBytes }) => liveBytes > 0)
  await db.close()
  const [name, merged] = [`values.${id}`, read(machine, `values.${id}`)]
  replace(machine, name, merged.fill(0xff, framesOf(merged)[0].start, framesOf(merged).at(-1).end))
  replace(machine, 'manifest')
  const { lost, setAside } = await machine.repair()
  expect(lost).toMatchObject([{ file: name }])
  expect(setAside).toEqual([expect.stringContaining(name)])
})
