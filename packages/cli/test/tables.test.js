import { expect, test } from 'vitest'
import { read } from './read.js'

const PETS = [
  { pet: 'Rex', age: '3' },
  { pet: 'Tom', age: '12' },
]
const TABLE = 'pet,age\nRex,3\nTom,12\n'

test.each([
  ['a title that has the key in it', `Ages by owner, pet\n${TABLE}`],
  ['a wider title that has the key in it', `Sorted by,pet,ascending\n${TABLE}`],
  ['a title of the same shape, set apart', `Sorted by,pet\n\n${TABLE}`],
  ['a title and a date', `Exported,2030-01-31\n${TABLE}`],
  ['a title that a spreadsheet filled up', `Pets,\n,\n${TABLE}`],
  ['a title with an open quote', `"Pets\n${TABLE}`],
  ['Markdown', '# Pets\n\n| pet | age |\n|:----|----:|\n| Rex |   3 |\n| Tom |  12 |\n'],
  ['terse Markdown', '|pet|age|\n|-|-|\n|Rex|3|\n|Tom|12|\n'],
  [
    'a boxed table',
    '+-----+-----+\n| pet | age |\n+-----+-----+\n| Rex |   3 |\n| Tom |  12 |\n+-----+-----+\n',
  ],
  ['a table that is padded only where it is short', '|pet|age|\n|---|---|\n|Rex|  3|\n|Tom| 12|\n'],
  ['Markdown without outer bars', 'pet | age\n- | -\nRex | 3\nTom | 12\n'],
  ['a header with underscores under it', 'pet,age\n___,___\nRex,3\nTom,12\n'],
  ['an underlined header', 'pet,age\n---,---\nRex,3\nTom,12\n'],
  ['an empty line after each row', TABLE.replaceAll('\n', '\n\n')],
  ['joined files, of which the first is short', 'pet,age\n\nRex,3\n\npet,age\nTom,12\n'],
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
  'word,kind\ncat,noun\nzip,verb\nred,adjective\n',
  'word,kind\nzip,verb\nred,adjective\n',
  'word,kind\n\ncat,noun\n\nzip,verb\n\nred,adjective\n',
  'word,kind\nCat,Noun\nzip,verb\nred,adjective\nRome,Name\n',
  'word,kind\ncat,noun\nzip,verb\nRome,Name\n',
  'word,kind\nCat,noun\nzip,verb\nRed,adjective\n',
  'word,1990,2000\nzip,1,2\nred,3,4\n',
  'word\ncat\nzip\nred\n',
])('a row of %j that has the name of the key is no header', async (input) => {
  expect(await read(input)).toMatchObject({
    keys: [],
    error: expect.stringMatching(/^No column is named "zip". Line 1 has "word"/),
  })
})

test('a second header with the columns in another order is refused', async () => {
  expect(await read('zip,town\n1,Rome\nTown,zip\nOslo,2\n')).toMatchObject({
    keys: ['1'],
    error: expect.stringMatching(/^Line 3: This is a header with the columns in another order/),
  })
})

test.each([
  ['zip,town\n1,Rome\nzip,land\n2,Chad\n', /^Line 3 looks like a header/],
  ['zip,town\n1,Rome\n==,====\n', /^Skipped 1 line of dashes/],
  ['zip,town\n1,Rome\n--,++\n', /^Line 3 looks like a rule, and was stored/],
  ['zip,town\n1,Rome\n\nland,capital\nChad,Fort\n', /^Line 4 has words where other rows have figures/],
  ['zip,area\ncode,acres\n1,20\n', /^Line 2 has words where other rows have figures/],
  ['zip,area\nA,N/A\nB,20\nC,\n', /^$/],
  ['zip\n1\n(1 row)\n', /^Line 3 looks like a total/],
  ['zip,town\n1,Rome\nTotal\n', /^$/],
  ['zip\tsize\n1\t"big\n2\t5"\n', /^Line 2 has a quote that joins lines/],
  ['zip,town\n1, "Rome"\n', /^Line 2 has a space before a quoted cell/],
  ['zip,town\n1,"Rome\nItaly"\n-,-\n', /^$/],
])('what is doubtful in %j is noted', async (input, note) => {
  expect(await read(input)).toMatchObject({ notes: expect.stringMatching(note) })
})

test('numbering the rows of a table that has no header is noted', async () => {
  const notesOf = async (input) => (await read(input, { numberRows: true })).notes
  expect(await notesOf('Rex,3\nTom,12\n')).toBe('Took line 1 for the header, with 2 columns: "Rex", "3".')
  expect(await notesOf('Rex,Dog\nTom,Cat\n')).toMatch(/^Took line 1 for the header/)
  expect(await notesOf('pet  age\nRex  3\n')).toMatch(/with 1 column: "pet {2}age"/)
  expect(await notesOf(TABLE)).toBe('')
})

test.each([
  ['pet,kind\nRex,Dog,\nTom,Cat,\nKiki,Bird,\n', 3],
  ['pet,kind,\nRex,Dog\nTom,Cat\nKiki,Bird\n', 3],
  [',pet,age\na,Rex,NA\nb,Tom,12\nc,Kiki,2\n', 3],
  ['sep=;\npet;kind, size, colour\nRex;Dog, big, red\n', 1],
])('the first row of %j is not taken for its header', async (input, count) => {
  const { values } = await read(input, { numberRows: true })
  expect([values.length, values[0].pet]).toEqual([count, 'Rex'])
})

test('a header that does not fit its rows is not taken for a title', async () => {
  expect(await read('pet,kind,age\nRex,Dog\nTom,Cat\nKiki,Bird\n', { numberRows: true })).toMatchObject({
    keys: [],
    error: expect.stringMatching(/^Line 2: The row has 2 cells, and the header has 3/),
  })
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
  'Sorted by,pet\npet,kind\nRex,Dog\nTom,Cat\n',
  'Pet,Any,\nVet,Ada,\n,,\nPet,Kind,Home\nRex,Dog,Rome\nTom,Cat,Oslo\n',
  'Clinic\npet\nRex\nTom\n',
])('the title of %j is skipped, although it has the shape of the table', async (input) => {
  const { keys, error } = await read(input, { key: 'pet' })
  expect({ keys, error }).toEqual({ keys: ['Rex', 'Tom'], error: undefined })
})

test('a bar inside a cell of a drawn table is refused, with no advice to quote it', async () => {
  const { error } = await read('| id | n |\n|---|---|\n| 1 | a \\| b |\n', { key: 'id' })
  expect(error).toMatch(/^Line 3: .* use CSV\.$/)
})

test('quotes in a drawn table are text', async () => {
  const { keys } = await read('| zip |\n|---|\n| "a" |\n| "b |\n| c" |\n')
  expect(keys).toEqual(['"a"', '"b', 'c"'])
})

test('a name that an unnamed column would get too is refused', async () => {
  expect((await read(',column 1,zip\na,b,1\n')).error).toMatch(/Two columns are named "column 1"/)
})

test('an unnamed column is a key by its position', async () => {
  const { keys, values } = await read(',pet\n0,Rex\n1,Tom\n', { key: 'column 1' })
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
