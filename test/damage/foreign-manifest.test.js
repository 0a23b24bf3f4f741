// A manifest can get into the wrong directory. The partitions are the truth.
import { describe, expect, test } from 'vitest'
import { contentsOf, fill, MANUAL, newMachine, read, replace, text } from '../simulation/fixtures.js'
import { STORE } from '../simulation/machine.js'

const OTHER = '/data/other'

async function grow(machine, directory, count, label, { merge = false } = {}) {
  const db = await machine.open(MANUAL, directory)
  await fill(db, count, label)
  if (merge) await db.merge()
  const contents = contentsOf(db)
  await db.close()
  return contents
}

function copyIn(machine, pattern) {
  for (const name of machine.fs.names(OTHER)) {
    if (pattern.test(name)) replace(machine, name, machine.fs.bytesOf(`${OTHER}/${name}`))
  }
}

async function expectRepaired(machine, expected) {
  expect((await machine.verify()).ok).toBe(false)
  const report = await machine.repair()
  expect((await machine.verify()).problems).toEqual([])
  const db = await machine.open(MANUAL)
  expect(contentsOf(db)).toEqual(expected)
  await db.close()
  machine.assertTidy()
  return report
}

describe.each([
  ['alone', /^manifest$/],
  ['with its index', /^(?!values)/],
])("another store's manifest, %s,", (_, pattern) => {
  test.each([
    [1, 1],
    [1, 60],
    [60, 1],
    [60, 60],
  ])('costs a store of %i keys nothing if it describes %i @long', async (ours, theirs) => {
    const machine = newMachine()
    const expected = await grow(machine, STORE, ours, 'ours')
    await grow(machine, OTHER, theirs, 'theirs')
    copyIn(machine, pattern)
    const foreign = read(machine, 'manifest')

    expect((await machine.verify()).problems).toMatchObject([
      { file: 'manifest', message: expect.stringContaining('another store') },
    ])
    const { lost, setAside } = await expectRepaired(machine, expected)
    expect(lost).toEqual([])
    expect(setAside.map((name) => read(machine, name))).toEqual([foreign])
  })
})

test("another store's manifest is not believed for having brought a few partitions along @long", async () => {
  const machine = newMachine()
  await grow(machine, STORE, 60, 'old')
  const expected = await grow(machine, STORE, 60, 'ours', { merge: true })
  await grow(machine, OTHER, 1, 'theirs')
  await grow(machine, OTHER, 200, 'theirs')
  copyIn(machine, /^(manifest|values\.1)$/)
  await expectRepaired(machine, expected)
})

test("a store's own manifest is believed, however many of another's partitions lie beside it", async () => {
  const machine = newMachine()
  const expected = await grow(machine, STORE, 1, 'ours')
  await grow(machine, OTHER, 60, 'theirs')
  copyIn(machine, /^values\.[2-9]$/)
  expect(await machine.repair()).toMatchObject({ repaired: false })
  expect(contentsOf(await machine.open(MANUAL))).toEqual(expected)
})

const SIZES = [3, 14, 40]
const PARTINGS = SIZES.flatMap((ours) =>
  SIZES.flatMap((theirs) =>
    [0, 1, 2, 3].map((merges) => [ours, (merges & 1) > 0, theirs + 1, (merges & 2) > 0]),
  ),
)

test.each(PARTINGS)(
  'after %i writes (merged: %s), the manifest of a copy that has had %i others (merged: %s) costs no key @long',
  async (ours, weMerge, theirs, theyMerge) => {
    const machine = newMachine()
    await grow(machine, STORE, 20, 'shared')
    machine.fs.put(OTHER, machine.fs.inodeAt(STORE).copy())
    const expected = await grow(machine, STORE, ours, 'ours', { merge: weMerge })
    await grow(machine, OTHER, theirs, 'theirs', { merge: theyMerge })
    copyIn(machine, /^(?!values)/)
    await expectRepaired(machine, expected)
  },
)

// Whatever else is in the log, these end the two copies' partitions at other bytes, with the same versions.
test.each([290, 299, 301, 310])(
  'the manifest of a copy whose values have %i bytes, not 300, costs no key @long',
  async (length) => {
    const machine = newMachine()
    await grow(machine, STORE, 1, 'shared')
    machine.fs.put(OTHER, machine.fs.inodeAt(STORE).copy())
    const expected = await grow(machine, STORE, 30, 'ours')
    const theirs = await machine.open(MANUAL, OTHER)
    for (const key of Object.keys(expected).sort()) await theirs.put(key, text('theirs', length))
    await theirs.close()
    copyIn(machine, /^(?!values)/)
    expect((await expectRepaired(machine, expected)).lost).toEqual([])
  },
)
