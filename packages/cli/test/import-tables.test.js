import { expect, test } from 'vitest'
import { read } from './import-rows.js'

const PETS = [
  { pet: 'Rex', age: '3' },
  { pet: 'Tom', age: '12' },
]
const TABLE = 'pet,age\nRex,3\nTom,12\n'

test.each([
  ['a title that has the key in it', `Ages by owner, pet\n${TABLE}`],
  ['a wider title that has the key in it', `Sorted by,pet,ascending\n${TABLE}`],
  ['a title that a spreadsheet filled up', `Pets,\n,\n${TABLE}`],
  ['a title with an open quote', `"Pets\n${TABLE}`],
  ['an empty line after each row', TABLE.replaceAll('\n', '\n\n')],
])('the table is found in %s, with or without a key to go by', async (_, input) => {
  for (const flags of [{ key: 'pet' }, { numberRows: true }]) {
    const { values, error } = await read(input, flags)
    expect({ flags, values, error }).toEqual({ flags, values: PETS, error: undefined })
  }
})

test('a title gives way to a header of words above words', async () => {
  expect((await read('Rivers by land, river\nriver,land\nPo,Italy\n', { key: 'river' })).keys).toEqual(['Po'])
})

test.each([
  ['pet,age\nRex,3,\nTom,4,\nKiki,5,\n', 3],
  ['pet,age,\nRex,3\nTom,4\nKiki,5\n', 3],
  [',pet,age\na,Rex,NA\nb,Tom,12\nc,Kiki,2\n', 3],
  ['sep=;\npet;kind, size, colour\nRex;1,2,3\n', 1],
])('the first row of %j is not taken for its header', async (input, count) => {
  const { values } = await read(input, { numberRows: true })
  expect([values.length, values[0].pet]).toEqual([count, 'Rex'])
})

test.each([
  '[1,2,3]',
  '[\n"a",\n"b"\n]',
  "{'a':1,'b':2}\n{'a':3,'b':4}",
  '{a:1}\n{a:2}',
  '<a>\n<b>1</b>\n</a>',
])('%j is no table', async (input) => {
  expect(await read(input, { numberRows: true })).toMatchObject({ keys: [], error: expect.any(String) })
})

test.each([
  'Report,Pets\npet,kind\nRex,Dog\nTom,Cat\n',
  'Clinic,North\nVet,Ada\npet,kind\nRex,Dog\nTom,Cat\n',
  'Report:,Pets\nPet,Kind\nRex,Dog\nTom,Cat\n',
  '# Pets,sorted\nPet,Kind\nRex,Dog\nTom,Cat\n',
  'Report,Pets\nPet,Chip\nRex,A17\nTom,B4\n',
  'Exported,2030-01-31\npet,age\nRex,3\nTom,12\n',
  'Clinic\npet\nRex\nTom\n',
])('the title of %j is skipped, although it has the shape of the table', async (input) => {
  const { keys, error } = await read(input, { key: 'pet' })
  expect({ keys, error }).toEqual({ keys: ['Rex', 'Tom'], error: undefined })
})

test('a table with bars around it is read once its drawn line is removed', async () => {
  const lines = ['| pet | age |', '|:----|----:|', '| Rex |   3 |', '| Tom |  12 |']
  expect((await read(lines.join('\n'), { key: 'pet' })).error).toMatch(/^Line 2: This is a line drawn/)
  expect((await read(lines.toSpliced(1, 1).join('\n'), { key: 'pet' })).values).toEqual(PETS)
})

test('a name that an unnamed column would get too is refused', async () => {
  expect((await read(',column 1,zip\na,b,1\n')).error).toMatch(/Two columns are named "column 1"/)
})

test('an unnamed column is a key by its position', async () => {
  const { keys, values } = await read(',pet\n0,Rex\n1,Tom\n', { key: 'column 1', header: 1 })
  expect([keys, values[0]]).toEqual([['0', '1'], { 'column 1': '0', pet: 'Rex' }])
})

test('several columns make a key, and different cells never make the same one', async () => {
  const { keys, values } = await read('A,b,c\n"x,y",z,1\nx,"y,z",2\nx,,3\n', { key: 'a, b' })
  expect([keys, values[2]]).toEqual([['"x,y",z', 'x,"y,z"', 'x,'], { a: 'x', b: '', c: '3' }])
  expect((await read('a,b\n1,2\n', { key: 'a,c' })).error).toMatch(/^No column is named "c"/)
})

test('a column that is really named so wins', async () => {
  expect((await read('a;b;a,b\n1;2;3\n', { key: 'a,b' })).keys).toEqual(['3'])
  expect((await read('a,a.b\n1,2\n', { key: 'a.b' })).keys).toEqual(['2'])
})

test('the rows above a line that has the name of the key are not taken for a title', async () => {
  const input = '1,Rome\n2,Oslo\n3,Bern\nzip,town\n4,Riga\n'
  expect(await read(input)).toMatchObject({ keys: [], error: expect.stringMatching(/^Line 4: .*--header/) })
  expect((await read(input, { key: 'zip', header: 4 })).keys).toEqual(['4'])
})

test.each([
  ['zip,town\n1,Rome\nTown,zip\nOslo,2\n', /^Line 3: This looks like a second header/],
  ['zip,town\n1,Rome\nzip,land\n2,Chad\n', /^Line 3: This looks like a second header/],
  ['Sorted by,zip\nzip,town\n1,Rome\n', /^Line 2: This looks like a second header.*--header/],
  ['zip,town\n1,Rome\n--,++\n', /^Line 3: This is a line drawn/],
  ['zip,town\n1,Rome\n\ufeff"ZIP",Town\n', /^Line 3: This looks like a second header/],
  ['zip,share\n-,%\n1,20\n', /^Line 2: This has only words or signs/],
  ['zip,town\n1,Rome\n2,Oslo\n\nland,capital\nChad,Fort\n', /^Line 5: This has only words/],
  ['zip,area\ncode,acres\n1,20\n', /^Line 2: This has only words/],
  ['zip\n1\n(1 row)\n', /^Line 3: This looks like a total/],
  ['zip,n\n1,2\nSubtotal,2\n3,4\n', /^Line 3: This looks like a total/],
  ['zip\tsize\n1\t"big\n2\t5"\n', /^Line 2: A quote joins lines/],
  ['zip,town\n1, "Rome"\n', /^Line 2: A space before a quote/],
])('the doubtful row of %j is stored only with --keep-doubtful', async (input, message) => {
  const refused = await read(input)
  expect(refused.error).toMatch(message)
  const kept = await read(input, { key: 'zip', keepDoubtful: true })
  expect([kept.error, kept.keys.length > refused.keys.length]).toEqual([undefined, true])
})

test.each([
  'zip,area\nA,N/A\nB,20\nC,\n',
  'zip,town\n1,"Rome\nItaly"\n2,-\n',
  'zip,street\n1,"2 Via Roma\nTurin, Italy"\n',
])('no row of %j is doubtful', async (input) => {
  expect((await read(input)).error).toBeUndefined()
})

test.each([
  ['Rex,3\nTom,12\n', { numberRows: true }],
  ['Rex,Dog\nTom,Cat\n', { numberRows: true }],
  ['rex,Dog\nTom,Cat\n', { numberRows: true }],
  ['Rex,unknown\nTom,12\n', { numberRows: true }],
  ['Rex,Unknown\nTom,12\n', { numberRows: true }],
  ['Rex,old\nTom,12\n', { numberRows: true }],
  ['rex,dog\nTom,Cat\n', { numberRows: true }],
  [`Exported:,2030-01-31\n${TABLE}`, { numberRows: true }],
  ['Rex\nTom\n', { numberRows: true }],
  ['pet,kind,age\nRex,Dog\nTom,Cat\nKiki,Bird\n', { numberRows: true }],
  ['1,Rex\n2,Tom\n', { key: '1' }],
  ['1,Rex\n2,Tom\n', { key: 'id' }],
])('%j with %j asks for --header or --columns, and quotes no cell', async (input, flags) => {
  const { keys, error } = await read(input, flags)
  expect([keys, error]).toEqual([[], expect.stringMatching(/--header.*--columns/)])
  expect(error).not.toMatch(/rex/i)
})

test.each(['Rex,3\nTom,12\n', '\nRex;3\r\nTom;12', 'Rex\t3\nTom\t12\n', 'Rex, 3\nTom, 12\n'])(
  '--columns keeps the first row of %j',
  async (input) => {
    const { values, error } = await read(input, { key: 'pet', columns: 'pet,age' })
    expect([values, error]).toEqual([PETS, undefined])
  },
)

test('--header names a line at any depth', async () => {
  const input = `${'pet,title\n'.repeat(200)}${TABLE}`
  expect((await read(input, { key: 'pet', header: 201 }, 7)).values).toEqual(PETS)
  expect((await read(TABLE, { key: 'pet', header: 9 })).error).toMatch(/^Line 9 has no names/)
})

test('lines that are skipped are told', async () => {
  expect((await read('Towns\nzip,town\n1,Rome\n')).notes).toBe('Skipped 1 line above the header on line 2.')
})

test('a header that no name confirms is told', async () => {
  expect((await read(TABLE, { numberRows: true })).notes).toMatch(/^Took line 1 for the header.*--columns/)
  expect((await read(TABLE, { numberRows: true, header: 1 })).notes).toBe('')
})
