import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { latin1, read } from './import-rows.js'

const ROWS = [
  { zip: '00501', city: 'Zürich, €' },
  { zip: '2', city: 'a "b"\n}' },
]
const CSV = 'zip,city\n00501,"Zürich, €"\n2,"a ""b""\n}"\n'
const LINES = ROWS.map((row) => JSON.stringify(row)).join('\n')
const FORMS = {
  CSV,
  'CSV with semicolons': 'zip;city\n00501;Zürich, €\n2;"a ""b""\n}"',
  'CSV with a sep= line': 'sep=;\nzip;city\n00501;Zürich, €\n2;"a ""b""\n}"',
  'CSV with a title': `"Big" cities, 2024\nZip,,\n\n${CSV}`,
  'CSV with blank rows and columns': 'zip,city,\n\n00501,"Zürich, €",\n,,\n2,"a ""b""\n}",\n \n',
  'CSV with a loosely named key': CSV.replace('zip', ' ZIP '),
  'CSV with spaces after commas': 'zip, city\n00501, "Zürich, €"\n2, "a ""b""\n}"\n',
  TSV: 'zip\tcity\n00501\tZürich, €\n2\t"a ""b""\n}"\n',
  'JSON Lines': `\n${LINES}\n\n`,
  'a JSON array': JSON.stringify(ROWS),
  'an indented JSON array': JSON.stringify(ROWS, null, 2),
  'a wrapped array': JSON.stringify({ count: 2, meta: { next: '}]' }, data: ROWS, more: null }),
  'an indented, twice wrapped array': JSON.stringify({ tags: ['a'], result: { items: ROWS } }, null, 2),
  'a wrapped array with a row to a line': `{"data":[${LINES.replace('\n', ',\n')}]}`,
  'an object keyed by id': JSON.stringify({ a: ROWS[0], b: ROWS[1] }),
  'indented JSON objects': ROWS.map((row) => JSON.stringify(row, null, 2)).join('\n'),
}
/** Changes every line end but the one inside a cell of `ROWS`. */
const withLineEnds = (text, end) => text.replace(/(?<!""b"")\n/g, end)
const SAVED = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark and CRLF': (text) => Buffer.from(`\ufeff${withLineEnds(text, '\r\n')}`),
  'UTF-8 with CR': (text) => Buffer.from(withLineEnds(text, '\r')),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  gzip: (text) => gzipSync(text),
}

describe.each(Object.keys(FORMS))('%s', (form) => {
  test.each(Object.keys(SAVED))('gives the same rows in %s, wherever a chunk ends', async (saved) => {
    for (const chunkBytes of [1, 7, 1000]) {
      const { values, error } = await read(SAVED[saved](FORMS[form]), { key: 'zip' }, chunkBytes)
      expect({ values, error }).toEqual({ values: ROWS, error: undefined })
    }
  })
})

test.each([
  ['zip,a\n1,"x\ny"\n2,b,c\n', 1, /^Line 4: The row has 3 cells/],
  ['zip,a\r\n1,a\r\n2\r\n', 1, /^Line 3: The row has 1 cell,/],
  ['zip,a\n1,a\n2,"open\n3,b\n', 1, /^Line 3: A quote is never closed/],
  ['zip,a\n1,"open\n2,"b"\n', 0, /^Line 2: A quote is out of place/],
  ['zip,a\n1,a\n ,b\n', 1, /^Line 3: The key "zip" is empty/],
  ['zip,a,a\n1,2,3\n', 0, /^Line 1: Two columns are named "a"/],
  ['Zip,ZIP\n1,2\n', 0, /could mean any of "Zip", "ZIP"/],
  ['Title\nid;name\n1;a\n', 0, /No column is named "zip". The columns are "id", "name"/],
  ['{"zip":1}\n\n{"zip":2,}\n', 1, /^Line 3: This is not valid JSON/],
  ['{"zip":1}\n{"id":2}\n', 1, /^Line 2: The row has no field "zip". It has "id"/],
  ['zip,"a\n1,a\n2,b\n', 0, /^Line 1: A quote is out of place, in what may be the header/],
  ['{\n"rows":[\n{"zip":1 2}]}', 0, /^Line 1: This is not valid JSON, 2 lines further down/],
  ['{"zip":null}', 0, /^Line 1: .* not null/],
  ['{"zip":1,"n":1e999}', 0, /^Line 1: A number is beyond/],
  ['{"zip":1,"n":9007199254740993.0}', 0, /^Line 1: A number is beyond/],
  ['[{"zip":1},\n7]', 1, /^Line 2: Expected an object/],
  ['[{"zip":1},\n{"zip":2}', 2, /^Line 2: Expected "," or "]", and found the end/],
  [latin1('zip\r\nRome\r\nK\xf6ln\r\n'), 0, /^Line 3: This is not utf-8 text.*--encoding/],
  [Buffer.from('zip\n1\n', 'utf16le'), 0, /^Line 1: This has a NUL.*--encoding utf-16le/],
  ['{"zip":1,"n":NaN}', 0, /^Line 1: .*JSON has no NaN/],
  ['{"zip":" a"}', 0, /^Line 1: The key has spaces around it.*--keep-doubtful/],
  ['zip\n!users!ada\n', 0, /^Line 2: .*--sub/],
  ['{"zip":1}\n{"zip":2\n{"zip":3}\n', 1, /^Line 2: This is not valid JSON/],
  ['{"zip":1}\n{"zip":2,"a":[', 1, /^Line 2: .* no closing bracket/],
  [latin1('\x1f\x8b\x08\0'), 0, /gzip data is damaged or cut short/],
  [gzipSync('{"zip":1}\n{"zip":2}\n').subarray(0, -4), 2, /gzip data is damaged or cut short/],
  ['PK\x03\x04\x14\0', 0, /is a workbook or a zip archive/],
  ['SQLite format 3\0\x10', 0, /an archive or a database/],
  ['<!DOCTYPE html>\n<html>', 0, /is XML or HTML/],
  [latin1('\x93\x01\x02\x03\x04\xfe\x10'), 0, /an archive or a database/],
])('%j gives %i rows and then says %s', async (input, count, message) => {
  const { values, error } = await read(input)
  expect([values.length, error]).toEqual([count, expect.stringMatching(message)])
})

test.each([
  ['windows-1251', latin1('zip\n\xcc\xee\xf1\xea\xe2\xe0\n'), 'Москва'],
  ['windows-1252', latin1('zip\n\x93caf\xe9\x94\xa0\x80!\n'), '“café”\xa0€!'],
  ['utf-16le', Buffer.from('zip\nŁódź\n', 'utf16le'), 'Łódź'],
  ['windows-1252', Buffer.from('\ufeffzip\nŁódź\n'), 'Łódź'],
])('--encoding %s is used, unless there is a byte-order mark', async (encoding, input, zip) => {
  expect((await read(input, { key: 'zip', encoding })).values).toEqual([{ zip }])
})

test('a cell keeps its line ends, and each counts as one line, wherever a chunk ends', async () => {
  for (const chunkBytes of [1, 1000]) {
    const { values, error } = await read('zip,a\r\n1,"x\r\ny\rz\n"\r\n2\r\n', { key: 'zip' }, chunkBytes)
    expect([values[0].a, error]).toEqual(['x\r\ny\rz\n', expect.stringMatching(/^Line 6:/)])
  }
})

test('integers beyond a double stay exact, and digits in strings stay text', async () => {
  const { values } = await read(
    '{"zip":9007199254740993,"a":[-18446744073709551617,9007199254740991,0.10000000000000001],"b":"\\\\\\" 12345678901234567890"}',
  )
  expect(values).toEqual([
    {
      zip: 9007199254740993n,
      a: [-18446744073709551617n, 9007199254740991, 0.1],
      b: '\\" 12345678901234567890',
    },
  ])
})

test('quotes that cannot be quoting are kept', async () => {
  expect((await read('zip,a\n1,5" nail\n')).values[0].a).toBe('5" nail')
  expect((await read('zip\ta\n1\t"Big" Al\n')).values[0].a).toBe('"Big" Al')
})
