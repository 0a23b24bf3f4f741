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
  ['zip\tsize\n1\t"big\n2\t5"\n', /^Line 2 has a quote that joins lines/],
  ['zip,town\n1, "Rome"\n', /^Line 2 has a space before a quoted cell/],
  ['zip,town\n1,"Rome\nItaly"\n-,-\n', /^$/],
])('what is doubtful in %j is noted', async (input, note) => {
  expect(await read(input)).toMatchObject({ notes: expect.stringMatching(note) })
})

test('numbering the rows of a table that has no header is noted', async () => {
  expect((await read('Rex,3\nTom,12\n', { numberRows: true })).notes).toMatch(/^Line 1 has figures/)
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
