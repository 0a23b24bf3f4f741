import { crc32 } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import {
  contentsOf,
  filesOf,
  flip,
  imageOf,
  likeReal,
  loseIndex,
  MANUAL,
  newMachine,
  PARTITIONS,
  read,
  replace,
} from '../simulation/fixtures.js'
import { DOCUMENT, recordsIn, reseal, SHAPE } from '../simulation/raw-records.js'
import { randomDocument } from '../support/documents.js'
import { Random, SEED } from '../support/seed.js'
import { DocumentFuzzer } from './document-fuzzer.js'

/** A store of documents in merged and log partitions. */
async function storeOfDocuments(count, options = MANUAL) {
  const machine = newMachine()
  const random = new Random(SEED)
  const db = await machine.open(options)
  const contents = {}
  await db.put('dead', 'for the merge to drop')
  await db.delete('dead')
  for (let index = 0; index < count; index++) {
    await db.put(`key${index}`, (contents[`key${index}`] = randomDocument(random, `text ${index}`)))
    if (index === count >> 1) await db.merge()
  }
  await db.close()
  return { machine, contents }
}

function keepOnlyPartitions(machine) {
  loseIndex(machine)
  replace(machine, 'manifest')
}

async function contentsAfterRepair(machine) {
  const { lost } = await machine.repair()
  expect((await machine.verify()).problems).toEqual([])
  const db = await machine.open({ readOnly: true })
  const found = contentsOf(db)
  await db.close()
  return { lost, found }
}

describe(`with only its partitions left (seed ${SEED})`, () => {
  test('a store has every document @long', async () => {
    const { machine, contents } = await storeOfDocuments(200)
    keepOnlyPartitions(machine)
    expect(await contentsAfterRepair(machine)).toEqual({ lost: [], found: contents })
  })

  test('each partition has its own documents @long', async () => {
    const { machine: source, contents } = await storeOfDocuments(200)
    const found = {}
    for (const name of filesOf(source, PARTITIONS)) {
      const machine = likeReal(source.afterKill(1))
      for (const other of filesOf(machine)) if (other !== name) replace(machine, other)
      Object.assign(found, (await contentsAfterRepair(machine)).found)
    }
    expect(found).toEqual(contents)
  })

  test('a flipped bit in any shape record costs no value @long', async () => {
    const { machine: source, contents } = await storeOfDocuments(40, { merge: { auto: false } })
    const random = new Random(SEED)
    const shapes = filesOf(source, PARTITIONS).flatMap((name) =>
      recordsIn(source, name).filter(({ type }) => type === SHAPE),
    )
    expect(shapes.length).toBeGreaterThan(8)
    for (const { name, offset, size } of shapes) {
      const machine = likeReal(source.afterKill(1))
      keepOnlyPartitions(machine)
      flip(machine, name, offset + random.below(size), 1 << random.below(8))
      expect((await contentsAfterRepair(machine)).found).toEqual(contents)
    }
  })

  test('a lost sector costs only the records in it, though it has both first copies of a shape @long', async () => {
    const machine = newMachine()
    const db = await machine.open()
    for (let index = 0; index < 500; index++) await db.put(`key${index}`, { text: 'x'.repeat(100), index })
    await db.close()
    keepOnlyPartitions(machine)
    const isHit = ({ offset }) => offset < 4096
    const records = recordsIn(machine, 'values.1')
    expect(records.filter((record) => record.type === SHAPE && isHit(record))).toHaveLength(2)
    replace(machine, 'values.1', read(machine, 'values.1').fill(0, 64, 4096))
    const { found } = await contentsAfterRepair(machine)
    expect(Object.keys(found)).toHaveLength(
      records.filter((record) => record.valueType === DOCUMENT && !isHit(record)).length,
    )
  })
})

test('a shape whose definitions were undone with a failed write is defined again by the next', async () => {
  const machine = newMachine()
  const db = await machine.open()
  machine.fs.onCall = (operation) => (operation === 'write' ? 'ENOSPC' : undefined)
  const failing = db.batch(['a', 'b'].map((key) => ({ type: 'put', key, value: { key } })))
  await expect(failing).rejects.toMatchObject({ code: 'FIRKIN_IO' })
  machine.fs.onCall = () => undefined
  await db.put('c', { key: 'c' })
  expect(contentsOf(await likeReal(machine.afterKill(1)).open())).toEqual({ c: { key: 'c' } })
})

describe('when every copy of a shape in the partitions is damaged', () => {
  async function damagedStore() {
    const machine = newMachine()
    const db = await machine.open()
    for (const key of ['first', 'second', 'third']) await db.put(key, { key })
    await db.close()
    for (const { type, offset } of recordsIn(machine, 'values.1'))
      if (type === SHAPE) flip(machine, 'values.1', offset + 30)
    return machine
  }

  test("repair takes the manifest's", async () => {
    const machine = await damagedStore()
    const contents = { first: { key: 'first' }, second: { key: 'second' }, third: { key: 'third' } }
    expect(await contentsAfterRepair(machine)).toEqual({ lost: [], found: contents })
    keepOnlyPartitions(machine)
    expect((await contentsAfterRepair(machine)).found).toEqual(contents)
  })

  test('and the manifest is gone too, repair names the keys that it has lost', async () => {
    const machine = await damagedStore()
    keepOnlyPartitions(machine)
    const { lost, found } = await contentsAfterRepair(machine)
    expect(found).toEqual({ first: { key: 'first' } })
    expect(lost.map(({ key }) => key)).toEqual(['second', 'third'])
  })
})

describe(`damaged bytes under a valid CRC (seed ${SEED})`, () => {
  test('give the decoder a value in proportion to them, or a refusal @long', () => {
    const fuzzer = new DocumentFuzzer(SEED)
    while (fuzzer.inputs < 10_000) fuzzer.step()
    expect(fuzzer.decoded).toBeGreaterThan(100)
    expect(fuzzer.decoded).toBeLessThan(9000)
  })

  test('are reported with their file and offset, and a merge carries them along', async () => {
    const machine = newMachine()
    let db = await machine.open(MANUAL)
    for (const key of ['sound', 'sound', 'broken']) await db.put(key, { key })
    await db.close()
    const { offset, size } = recordsIn(machine, 'values.1').findLast(
      ({ valueType }) => valueType === DOCUMENT,
    )
    reseal(machine, 'values.1', offset, (record) => (record[size - 5] = 0xff))
    db = await machine.open(MANUAL)
    const corrupt = expect.objectContaining({ code: 'FIRKIN_CORRUPT', file: 'values.1', offset })
    expect(() => db.get('broken')).toThrow(corrupt)
    await expect(db.getMany(['broken'])).rejects.toEqual(corrupt)
    await expect(db.changes({ since: 2 }).next()).rejects.toEqual(corrupt)
    await db.merge()
    expect(db.get('sound')).toEqual({ key: 'sound' })
    expect(() => db.get('broken')).toThrow(expect.objectContaining({ code: 'FIRKIN_CORRUPT' }))
  })
})

describe('a store with an addition to format 3 that this release lacks', () => {
  function editManifest(machine, edit) {
    const text = read(machine, 'manifest').toString()
    const manifest = JSON.parse(text.slice(text.indexOf('\n')))
    const body = JSON.stringify(edit(manifest) ?? manifest)
    replace(
      machine,
      'manifest',
      Buffer.from(`firkin manifest 3 ${crc32(body, 3).toString(16).padStart(8, '0')}\n${body}`),
    )
  }

  function editLast(machine, isWanted, edit) {
    const { name, offset } = filesOf(machine, PARTITIONS)
      .flatMap((name) => recordsIn(machine, name))
      .findLast(isWanted)
    reseal(machine, name, offset, edit)
  }

  function editKind(machine, name) {
    const bytes = read(machine, name)
    bytes.writeUInt16LE(9, 10)
    bytes.writeUInt32LE(crc32(bytes.subarray(0, 60)), 60)
    replace(machine, name, bytes)
  }

  const ADDITIONS = {
    'a setting in the manifest': (machine) =>
      editManifest(machine, ({ state }) => void (state.unheardOf = true)),
    'a field of a partition': (machine) =>
      editManifest(machine, ({ partitions }) => void (partitions[0].unheardOf = 1)),
    'a manifest that is wrapped whole': (machine) => editManifest(machine, () => ({ unheardOf: 'c2VjcmV0' })),
    'a setting that only the log has': (machine) =>
      editLast(
        machine,
        ({ type }) => type === 0x43,
        (record) => record.write('unheardOf', record.indexOf('feedFloor')),
      ),
    'a type of record inside a batch': (machine) =>
      editLast(
        machine,
        ({ continues }) => continues,
        (record) => (record[16] = 0x7a),
      ),
    'a value type': (machine) =>
      editLast(
        machine,
        ({ valueType }) => valueType === DOCUMENT,
        (record) => (record[17] = 9),
      ),
    'a kind of partition': (machine) => editKind(machine, filesOf(machine, PARTITIONS).at(-1)),
  }

  async function killedStore() {
    const source = newMachine()
    const db = await source.open(MANUAL)
    for (let index = 0; index < 80; index++) await db.put(`key${index}`, { index })
    await db.batch(['a', 'b'].map((key) => ({ type: 'put', key, value: { index: 0 } })))
    return likeReal(source.afterKill(1))
  }

  async function expectRefusal(machine, attempts) {
    const before = imageOf(machine)
    for (const attempt of attempts)
      await expect(attempt()).rejects.toMatchObject({ code: 'FIRKIN_UNSUPPORTED_FORMAT' })
    expect(imageOf(machine)).toEqual(before)
    expect(filesOf(machine, /^damaged/)).toEqual([])
  }

  test.each(Object.entries(ADDITIONS))('%s is refused, and the store left as it is', async (_, add) => {
    const machine = await killedStore()
    add(machine)
    await expectRefusal(machine, [
      () => machine.open(),
      () => machine.open({ readOnly: true }),
      () => machine.verify(),
      () => machine.repair(),
    ])
  })

  test.each(Object.entries(ADDITIONS).slice(3))(
    '%s is refused by a repair without the manifest',
    async (_, add) => {
      const machine = await killedStore()
      add(machine)
      replace(machine, 'manifest')
      await expectRefusal(machine, [() => machine.repair()])
    },
  )
})
