/** The one place where an input's bytes become text. */
import { pipeline } from 'node:stream'
import { TextDecoder } from 'node:util'
import { createGunzip } from 'node:zlib'
import { errnoOf, messageOf } from '@firkin/base'
import { badLine, Failure } from '../failure.js'
import { peek } from './peek.js'

const SIGNATURE_BYTES = 4
const GZIP = /^1f8b/
const WORKBOOK = /^(504b0304|d0cf11e0)/
const BYTE_ORDER_MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' }
const ADVICE = 'If the input is an archive or a database, unpack it or convert it to CSV.'

/** Lines may end in LF, CRLF or CR, also within one file. */
export const LINE_END = /\r\n?|\n/g
export const countLineEnds = (text: string): number => text.match(LINE_END)?.length ?? 0

/** The first bytes in hexadecimal, and the whole input again. */
async function signatureOf(input: AsyncIterable<Buffer>): Promise<[string, AsyncIterable<Buffer>]> {
  const [head, all] = await peek(input, (head) => Buffer.concat(head).length >= SIGNATURE_BYTES)
  return [Buffer.concat(head).toString('hex', 0, SIGNATURE_BYTES), all]
}

async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    // A failure anywhere in the pipeline is thrown by its last stream.
    yield* pipeline(chunks, createGunzip(), () => {})
  } catch (error) {
    if (!errnoOf(error)?.startsWith('Z_')) throw error
    throw new Failure(`The gzip data is damaged or cut short (${messageOf(error)}).`)
  }
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true })
  } catch {
    throw new Failure('--encoding takes a name such as utf-16le, windows-1250 or shift_jis.')
  }
}

/** Unpacks gzip, and decodes as a byte-order mark says, or else as `encoding` does, or else as UTF-8. */
export async function* textOf(input: AsyncIterable<Buffer>, encoding?: string): AsyncGenerator<string> {
  const outer = await signatureOf(input)
  const [signature, chunks] = GZIP.test(outer[0]) ? await signatureOf(gunzip(outer[1])) : outer
  if (WORKBOOK.test(signature)) {
    throw new Failure('The input is a workbook or a zip archive. Save the table as CSV, or unpack it.')
  }
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([mark]) => signature.startsWith(mark))?.[1]
  const decoder = decoderFor(marked ?? encoding ?? 'utf-8')
  let line = 1
  let lastCharacter = ' '

  const refuse = (textBefore: string, finding: string): Failure =>
    badLine(line + countLineEnds(textBefore), `${finding} ${ADVICE}`)

  function decode(chunk?: Buffer): string {
    let text: string
    try {
      text = decoder.decode(chunk, { stream: chunk !== undefined })
    } catch {
      // The strict decoder does not say where it failed. A lenient one marks the place, and also a character that the
      // start of the chunk has cut in two.
      const [before] = /^\ufffd*[^\ufffd]*/.exec(new TextDecoder(decoder.encoding).decode(chunk))!
      throw refuse(
        before,
        `This is not ${decoder.encoding} text. Name its encoding, as in --encoding windows-1252.`,
      )
    }
    // UTF-16 without a mark, and many binary formats, are valid UTF-8.
    if (encoding === undefined && text.includes('\0')) {
      throw refuse(
        text.split('\0', 1)[0],
        'This has a NUL. Give --encoding utf-16le for UTF-16, or --encoding utf-8 to keep it.',
      )
    }
    // Files that were joined have a byte-order mark at the start of each.
    const joined = (lastCharacter + text).replace(/([\r\n])\ufeff/g, '$1')
    line += countLineEnds(joined) - countLineEnds(lastCharacter)
    lastCharacter = joined.slice(-1)
    return joined.slice(1)
  }
  for await (const chunk of chunks) yield decode(chunk)
  yield decode()
}
