/** What a file's first bytes give away: gzip, which is unpacked, or a format that is no table and no JSON. */
import { pipeline } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { errnoOf, messageOf } from '@firkin/record'
import { Failure } from '../failure.js'
import { firstBytes } from './peek.js'

const UNPACK = 'Unpack it first.'
const CONVERT = 'Convert it to CSV or JSON.'

/* eslint-disable no-control-regex */
const GZIP = /^\x1f\x8b/
const UNREADABLE: [signature: RegExp, kind: string, advice: string][] = [
  [GZIP, 'compressed twice', UNPACK],
  [/^PK(\x03\x04|\x05\x06)/, 'a workbook or a zip archive', 'Save the table as CSV, or unpack it.'],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook or another Office file', 'Save the table as CSV.'],
  [/^[^]{257}ustar( {2})?\0/, 'a tar archive', UNPACK],
  [/^7z\xbc\xaf/, 'a 7z archive', UNPACK],
  [/^Rar!\x1a/, 'a RAR archive', UNPACK],
  [/^BZh\d1AY&SY/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ/, 'compressed with xz', UNPACK],
  [/^\x28\xb5\x2f\xfd/, 'compressed with zstd', UNPACK],
  [/^\x04\x22\x4d\x18/, 'compressed with LZ4', UNPACK],
  [/^PAR1[\0-\x08\x15]/, 'a Parquet file', CONVERT],
  [/^(ARROW1\0|\xff{4})/, 'an Arrow file', CONVERT],
  [/^Obj\x01/, 'an Avro file', CONVERT],
  [/^SQLite format 3\0/, 'an SQLite database', CONVERT],
  [/^%PDF-/, 'a PDF', CONVERT],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'an image', 'To store it whole, use "firkin put".'],
  [/^(\xef\xbb\xbf)?\s*<((\?xml|!doctype|html)\b|\w[^<>]*>\s*<)/i, 'XML or HTML', CONVERT],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'in UTF-32', 'Save it as UTF-8.'],
]
/* eslint-enable no-control-regex */

async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    // A failure anywhere in the pipeline is thrown by its last stream.
    yield* pipeline(chunks, createGunzip(), () => {})
  } catch (error) {
    if (!errnoOf(error)?.startsWith('Z_')) throw error
    throw new Failure(`The gzip data is damaged or cut short (${messageOf(error)}).`)
  }
}

export async function* unpack(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const outer = await firstBytes(source)
  const [start, chunks] = GZIP.test(outer[0]) ? await firstBytes(gunzip(outer[1])) : outer
  const [, kind, advice] = UNREADABLE.find(([signature]) => signature.test(start)) ?? []
  if (kind) throw new Failure(`The input is ${kind}. ${advice}`)
  yield* chunks
}
