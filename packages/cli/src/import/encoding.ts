/** The one place where bytes become text. What leaves it has no byte-order mark, and only `\n` ends a line. */
import { isAscii, isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import { badLine, Failure } from '../failure.js'
import { countLineEnds } from '../lines.js'
import { firstBytes } from './peek.js'

const ADVICE = 'Save the file as UTF-8, or name its encoding with --encoding.'

const BYTE_ORDER_MARKS: [RegExp, string][] = [
  [/^\xef\xbb\xbf/, 'utf-8'],
  [/^\xff\xfe/, 'utf-16le'],
  [/^\xfe\xff/, 'utf-16be'],
]
const UNMARKED_UTF16: [RegExp, string][] = [
  [/^[^\0]\0/, 'utf-16le'],
  [/^\0[^\0]/, 'utf-16be'],
]
// eslint-disable-next-line no-control-regex
const CONTROL_CODES = /[\0-\x08\x0e-\x19]/g

/** Bytes 0x80 to 0x9f. Some releases of Node decode Windows-1252 as Latin-1, which has control codes there. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'
const UNDEFINED_IN_WINDOWS_1252 = /[\x81\x8d\x8f\x90\x9d]/
const LETTERS_OF_WINDOWS_1252 = /[\x83\x8a\x8c\x8e\x9a\x9c\x9e\x9f\xc0-\xff]/g
/** A word's last letter before signs, as in `NESTLÉ®` or `café…”`, happens to be the UTF-8 of a rare one. */
const UTF8_BY_CHANCE = /[\xc9\xdf][\x80-\xbf]|[a-z][\xe0\xe8-\xed][\x85\x91-\x94\xa0\xbb]{2}/g
const ACCENT_IN_LATIN_WORD = /[A-Za-z]{2}[\xc0-\xff]|[\xc0-\xff][a-z]{2}/
/** UTF-8's common accents and punctuation, which as Windows-1252 would be nonsense such as `Ã¼`. */
const LIKE_UTF8 = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}/

/** A decoder that meets bytes it cannot read gives the text before them, and what is wrong. */
type Decoded = { text: string; fault?: string }
/** Called without bytes at the end. */
type Decoder = (bytes?: Buffer) => Decoded

function fromWindows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (code) => WINDOWS_1252[code.charCodeAt(0) - 0x80])
}

/** A long run of different accented letters is another script. A run of bullets or dashes is not. */
function isLikeAnotherScript(line: string): boolean {
  const runs = line.match(/[\x80-\xff]{5,}|[\xc0-\xff]{4}/g) ?? []
  return runs.some((run) => new Set(run.match(LETTERS_OF_WINDOWS_1252)).size > 2)
}

function decoderFor(label: string): Decoder {
  let strict: TextDecoder
  try {
    strict = new TextDecoder(label, { fatal: true })
  } catch {
    throw new Failure(`"${label}" is not a known encoding. Try one such as utf-8, windows-1250 or shift_jis.`)
  }
  if (strict.encoding === 'windows-1252') {
    return (bytes) => ({ text: fromWindows1252(bytes?.toString('latin1') ?? '') })
  }
  // Kept in step, because the strict one does not tell where it failed.
  const lenient = new TextDecoder(label)
  return (bytes) => {
    const options = { stream: bytes !== undefined }
    const text = lenient.decode(bytes, options)
    try {
      return { text: strict.decode(bytes, options) }
    } catch {
      return { text: text.split('\ufffd', 1)[0], fault: `This is not valid ${strict.encoding}. ${ADVICE}` }
    }
  }
}

/** How much of `bytes` is sure not to end in the middle of a UTF-8 sequence. */
function wholeLength(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(bytes.length - 3, 0) && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at
  }
  return bytes.length
}

/** The first line beyond ASCII decides between UTF-8 and Windows-1252, and every later one must agree. */
function guessingDecoder(notes: string[]): Decoder {
  let isLegacy: boolean | undefined
  /** Lines with accents in Latin words, less those like another script, such as a lone `äöüß`. */
  let latinLead = 0
  let held = Buffer.alloc(0)
  return (chunk) => {
    const all = chunk ? Buffer.concat([held, chunk]) : held
    const bytes = all.subarray(0, chunk ? wholeLength(all) : all.length)
    held = all.subarray(bytes.length)
    if (isAscii(bytes)) return { text: bytes.toString('latin1') }
    if (!isLegacy && isUtf8(bytes)) {
      isLegacy = false
      return { text: bytes.toString() }
    }
    let text = ''
    for (const line of bytes.toString('latin1').split(/(?<=[\r\n])/)) {
      const lineBytes = Buffer.from(line, 'latin1')
      if (!isAscii(lineBytes)) {
        const looksLegacy =
          !isUtf8(lineBytes) || (isLegacy === true && !/[\x80-\xff]/.test(line.replace(UTF8_BY_CHANCE, '')))
        if (looksLegacy !== (isLegacy ?? looksLegacy) || (looksLegacy && LIKE_UTF8.test(line))) {
          return { text, fault: `The input mixes UTF-8 with another encoding. ${ADVICE}` }
        }
        if (looksLegacy) latinLead += isLikeAnotherScript(line) ? -1 : Number(ACCENT_IN_LATIN_WORD.test(line))
        if (looksLegacy && (latinLead < 0 || UNDEFINED_IN_WINDOWS_1252.test(line))) {
          return { text, fault: `This is neither UTF-8 nor Windows-1252. ${ADVICE}` }
        }
        if (looksLegacy && !isLegacy) {
          const sample = fromWindows1252(/[\w']{0,20}[\x80-\xff][\w\x80-\xff]{0,20}/.exec(line)![0])
          notes.push(
            `The input is not UTF-8, and was read as Windows-1252. If "${sample}" is wrong, use --encoding.`,
          )
        }
        isLegacy = looksLegacy
      }
      text += isLegacy ? fromWindows1252(line) : lineBytes.toString()
    }
    return { text }
  }
}

/** A byte-order mark overrides `encoding`. A guess is added to `notes`. */
export async function* decode(
  source: AsyncIterable<Buffer>,
  encoding: string | undefined,
  notes: string[],
): AsyncGenerator<string> {
  const [start, chunks] = await firstBytes(source)
  const lookUp = (table: [RegExp, string][]): string | undefined =>
    table.find(([pattern]) => pattern.test(start))?.[1]
  const label = lookUp(BYTE_ORDER_MARKS) ?? encoding ?? lookUp(UNMARKED_UTF16)
  if (
    label === undefined &&
    new Set(start.match(CONTROL_CODES)).size > 3 &&
    !isUtf8(Buffer.from(start, 'latin1'))
  ) {
    throw new Failure('The input is binary data, and not text. Convert it to CSV or JSON.')
  }
  const decoder = label === undefined ? guessingDecoder(notes) : decoderFor(label)

  let line = 1
  let last = '\n'
  function* deliver({ text, fault }: Decoded): Generator<string> {
    // Files that were joined have a byte-order mark at the start of each.
    const normal = (last + text).replace(/(?:\r\n?|\n(?=\ufeff))\ufeff*/g, '\n').slice(1)
    last = text.at(-1) ?? last
    line += countLineEnds(normal)
    if (normal) yield normal
    if (fault) throw badLine(line, fault)
  }
  for await (const chunk of chunks) yield* deliver(decoder(chunk))
  yield* deliver(decoder())
}
