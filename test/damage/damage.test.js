import { crc32 } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { Random, SEED } from '../support/seed.js'
import { collect } from '../simulation/checks.js'
import {
  contentsOf,
  filesOf,
  fill,
  flip,
  imageOf,
  locate,
  loseIndex,
  MANUAL,
  newMachine,
  PARTITIONS,
  read,
  replace,
  text,
} from '../simulation/fixtures.js'

/** Forty keys in four partitions or so, closed. */
async function closedStore() {
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  const expected = await fill(db, 40)
  await db.close()
  return { machine, expected }
}

describe('one flipped bit in a value', () => {
  async function damaged() {
    const { machine, expected } = await closedStore()
    const { file, offset, valueOffset } = locate(machine, 'key3', text('v3'))
    flip(machine, file, valueOffset + 50)
    return { machine, expected, error: { code: 'FIRKIN_CORRUPT', file, offset } }
  }

  test('fails only the reads that need that record, with its file and offset', async () => {
    const { machine, expected, error } = await damaged()
    const db = await machine.open(MANUAL)
    expect(() => db.get('key3')).toThrow(expect.objectContaining(error))
    await expect(db.getMany(['key2', 'key3'])).rejects.toMatchObject(error)
    await expect(collect(db.scan())).rejects.toMatchObject(error)
    await expect(collect(db.values())).rejects.toMatchObject(error)
    await expect(collect(db.changes())).rejects.toMatchObject(error)
    await expect(db.backup('/backup')).rejects.toMatchObject(error)
    for (const key of Object.keys(expected)) if (key !== 'key3') expect(db.get(key)).toBe(expected[key])
    expect([...db.keys()]).toHaveLength(40)

    await db.put('key3', 'mended')
    expect(Object.fromEntries(await collect(db.scan()))).toEqual({ ...expected, key3: 'mended' })
  })

  test('is reported by verify, which changes nothing', async () => {
    const { machine, error } = await damaged()
    const before = imageOf(machine)
    expect(await machine.verify()).toEqual({
      ok: false,
      records: 39,
      problems: [
        {
          file: error.file,
          offset: error.offset,
          message: expect.stringMatching(/CRC mismatch.*firkin repair/),
        },
      ],
    })
    expect(imageOf(machine)).toEqual(before)
    machine.assertTidy()
  })

  test('makes a merge warn once, keep that partition, and go on with the others', async () => {
    const { machine, error } = await damaged()
    const db = await machine.open({ partitionSize: 4096 })
    const before = read(machine, error.file)
    for (let round = 0; round < 3; round++) {
      for (let index = 4; index < 40; index++) await db.put(`key${index}`, text(round))
      await machine.clock.idle(10_000)
      await db.merge()
    }
    expect(machine.warnings).toMatchObject([error])
    expect(read(machine, error.file)).toEqual(before)
    expect(filesOf(machine, PARTITIONS)).not.toContain('values.2')
    expect(() => db.get('key3')).toThrow(expect.objectContaining(error))
  })
})

test.each([
  ['key', 29, 1],
  ['key size', 9, 0x08],
  ['value size', 15, 0x0f],
  ['version', 20, 1],
])(
  'with the index lost and a %s byte flipped, open refuses and repair invents no key',
  async (_, at, mask) => {
    const { machine, expected } = await closedStore()
    const { file, offset } = locate(machine, 'key3', text('v3'))
    flip(machine, file, offset + at, mask)
    loseIndex(machine)
    await expect(machine.open(MANUAL)).rejects.toMatchObject({ code: 'FIRKIN_CORRUPT', file, offset })
    await machine.repair()
    delete expected.key3
    expect(contentsOf(await machine.open(MANUAL))).toEqual(expected)
  },
)

test("a record in another's place is refused, though its CRC holds", async () => {
  const { machine } = await closedStore()
  const [first, second] = [locate(machine, 'key1', text('v1')), locate(machine, 'key2', text('v2'))]
  const bytes = read(machine, first.file)
  bytes.copy(bytes, first.offset, second.offset, 2 * second.offset - first.offset)
  replace(machine, first.file, bytes)
  const db = await machine.open(MANUAL)
  expect(() => db.get('key1')).toThrow(
    expect.objectContaining({ code: 'FIRKIN_CORRUPT', offset: first.offset }),
  )
})

describe('a missing partition is named', () => {
  test('when the manifest lists it', async () => {
    const { machine } = await closedStore()
    replace(machine, 'values.2')
    await expect(machine.open()).rejects.toMatchObject({
      code: 'FIRKIN_CORRUPT',
      file: 'values.2',
      message: /missing/,
    })
    expect((await machine.verify()).problems).toMatchObject([{ file: 'values.2' }])
  })

  test('when only the chain of log partitions shows the gap', async () => {
    const machine = newMachine()
    const db = await machine.open(MANUAL)
    await Promise.all(
      Array.from({ length: 20 }, (_, index) => db.put(`key${index}`, text(index, 600), { sync: true })),
    )
    await db.put('last', 'carries the sync mark')
    const next = machine.afterKill(1)
    expect(read(next, 'manifest').toString()).toContain('"activeId":1')
    replace(next, 'values.2')
    await expect(next.open()).rejects.toMatchObject({
      code: 'FIRKIN_CORRUPT',
      file: 'values.2',
      message: /missing/,
    })
    expect((await next.verify()).problems).toMatchObject([{ file: 'values.2' }])
  })
})

test('a closed store whose log was cut short is damaged, not torn', async () => {
  const { machine } = await closedStore()
  const file = filesOf(machine, PARTITIONS).at(-1)
  replace(machine, file, read(machine, file).subarray(0, 500))
  await expect(machine.open()).rejects.toMatchObject({ code: 'FIRKIN_CORRUPT', file })
  expect((await machine.verify()).problems).toMatchObject([{ file }])
})

describe('a newer format is refused, and left as it is', () => {
  const unsupported = { code: 'FIRKIN_UNSUPPORTED_FORMAT', message: /Upgrade/ }

  async function expectRefused(machine) {
    const before = imageOf(machine)
    await expect(machine.open()).rejects.toMatchObject(unsupported)
    await expect(machine.open({ readOnly: true })).rejects.toMatchObject(unsupported)
    await expect(machine.verify()).rejects.toMatchObject(unsupported)
    await expect(machine.repair()).rejects.toMatchObject(unsupported)
    expect(imageOf(machine)).toEqual(before)
  }

  test('in the manifest', async () => {
    const { machine } = await closedStore()
    const body = 'anything at all'
    replace(
      machine,
      'manifest',
      Buffer.from(`firkin manifest 4 ${crc32(body, 4).toString(16).padStart(8, '0')}\n${body}`),
    )
    await expectRefused(machine)
  })

  test("in a partition's header", async () => {
    const { machine } = await closedStore()
    const file = filesOf(machine, PARTITIONS).at(-1)
    const bytes = read(machine, file)
    bytes.writeUInt16LE(4, 8)
    bytes.writeUInt32LE(crc32(bytes.subarray(0, 60)), 60)
    replace(machine, file, bytes)
    await expectRefused(machine)
  })

  test("in a record's reserved flags", async () => {
    const { machine } = await closedStore()
    const { file, offset, valueOffset } = locate(machine, 'key3', text('v3'))
    const bytes = read(machine, file)
    bytes[offset + 18] |= 0x80
    bytes.writeUInt32LE(
      crc32(bytes.subarray(offset, valueOffset + 300), bytes.readUInt32LE(28)),
      valueOffset + 300,
    )
    replace(machine, file, bytes)
    const db = await machine.open(MANUAL)
    expect(() => db.get('key3')).toThrow(expect.objectContaining({ code: unsupported.code }))
    await db.close()
    loseIndex(machine)
    await expectRefused(machine)
  })
})

test('a record is checked again when one of its cached pages is read anew @long', async () => {
  const machine = newMachine()
  let db = await machine.open({ merge: { auto: false } })
  // Sizes that put the ends of records, and so their CRCs, at every distance from a page's end.
  const values = Array.from({ length: 3000 }, (_, index) => text(index, 40 + (index % 7)))
  await db.batch(values.map((value, index) => ({ type: 'put', key: `key${index}`, value })))
  await db.close()
  db = await machine.open({ cacheSize: 16_384 })
  const random = new Random(SEED)
  for (let count = 0, index = 0; count < 30_000; count++) {
    index = (index + values.length + random.below(400) - 199) % values.length
    if (db.get(`key${index}`) !== values[index]) expect.unreachable(`key${index} with seed ${SEED}`)
  }
  expect(db.stats().cache.hits).toBeGreaterThan(5000)
})
