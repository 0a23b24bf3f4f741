// Gives the decoder damaged documents, as a record whose CRC holds would.
import assert from 'node:assert/strict'
import {
  Block,
  decodeDocument,
  Draft,
  MalformedDocument,
  ShapeTable,
  ValueCodec,
  ValueType,
} from '../simulation/engine.js'
import { randomDocument } from '../support/documents.js'
import { Random } from '../support/seed.js'

/** Bytes of other records lie on both sides, and must never be read. */
const MARGIN = 16
const CORPUS_SIZE = 500
const TELLING_BYTES = [
  0, 1, 0x20, 0x21, 0x7f, 0x80, 0xbf, 0xc1, 0xcf, 0xd0, 0xef, 0xf9, 0xfa, 0xfb, 0xfc, 0xfd, 0xfe, 0xff,
]

const EXTENDED = [
  [new Date(1.7e12), new Date(8e15), undefined, -0, NaN],
  [-5n, 2n ** 70n, -(2n ** 200n)],
  [Buffer.alloc(300, 1), Buffer.of(), Uint8Array.of(1, 2, 3)],
]
const REFUSED = Symbol('refused')

export class DocumentFuzzer {
  inputs = 0
  /** How many were still documents. */
  decoded = 0
  #shapes = new ShapeTable()
  #codec = new ValueCodec(this.#shapes)
  #corpus = []

  constructor(seed) {
    this.random = new Random(seed)
    while (this.#corpus.length < CORPUS_SIZE) this.#addSound()
  }

  /** Throws, with the input, at anything but a value or a refusal, and at a value out of proportion to its bytes. */
  step() {
    const { random } = this
    if (random.chance(0.01)) this.#addSound()
    let bytes = random.pick(this.#corpus)
    for (let left = 1 + random.below(3); left > 0; left--) bytes = this.#mutate(bytes)
    this.inputs++
    try {
      const value = this.#decode(bytes, 0)
      assert.deepEqual(
        comparable(this.#decode(bytes, random.pick(TELLING_BYTES))),
        comparable(value),
        'the bytes around it do not matter',
      )
      if (value === REFUSED) return
      this.decoded++
      assert.ok(weightOf(value) <= bytes.length, 'every item and character has a byte')
      if (bytes.length < 4096 && random.chance(0.05)) this.#keep(bytes)
    } catch (error) {
      throw new Error(`Input ${this.inputs}, ${bytes.toString('hex')}: ${error.message}`, { cause: error })
    }
  }

  #decode(bytes, filler) {
    const block = new Block(Buffer.allocUnsafe(bytes.length + 2 * MARGIN).fill(filler))
    bytes.copy(block.bytes, MARGIN)
    try {
      return decodeDocument(block, MARGIN, bytes.length, this.#shapes)
    } catch (error) {
      if (error instanceof MalformedDocument) return REFUSED
      throw error
    }
  }

  #addSound() {
    const { random } = this
    const text = random.pick(['x', 'é🐎']).repeat(random.pick([0, 3, 20, 130, 1100]))
    const one = () => randomDocument(random, text)
    const value = random.chance(0.8)
      ? one()
      : [one(), Array(20).fill(-300), Math.PI, 48.1234567, false, random.pick(EXTENDED), one()]
    const draft = new Draft()
    this.#codec.encode(value, draft, 'key')
    if (draft.valueType !== ValueType.Document) return
    const bytes = draft.document.copy(draft.documentStart, draft.valueSize)
    assert.deepEqual(this.#decode(bytes, 0), value)
    this.#keep(bytes)
  }

  #keep(bytes) {
    const corpus = this.#corpus
    corpus[corpus.length < CORPUS_SIZE ? corpus.length : this.random.below(CORPUS_SIZE)] = bytes
  }

  #mutate(bytes) {
    const { random } = this
    // The head and the items are at the two ends, with only text between.
    const near = Math.min(bytes.length, random.below(24))
    const at = random.pick([near, bytes.length - near, random.below(bytes.length + 1)])
    const splice = (removed, added) =>
      Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)])
    const other = random.pick(this.#corpus)
    return random.pick([
      () => splice(1, [bytes[at] ^ (1 << random.below(8))]),
      () => splice(1, [random.below(256)]),
      () => splice(random.below(2), [random.pick(TELLING_BYTES)]),
      () => splice(1 + random.below(8), []),
      () => splice(Infinity, []),
      () => splice(Infinity, other.subarray(-1 - random.below(40))),
      () => splice(1, [random.pick([0xfa, 0xfb]), 0xff, 0xff, random.pick([0x7f, 0xff]), 0x7f]),
      () => splice(1, [0xff, random.below(8), random.pick(TELLING_BYTES)]),
      () => splice(0, Buffer.alloc(random.pick([2, 255, 256, 20_000]), random.pick(TELLING_BYTES))),
    ])()
  }
}

/** Under Node 20, no two invalid dates are deeply equal. */
function comparable(value) {
  if (value instanceof Date) return { time: value.getTime() }
  if (!(value instanceof Object) || ArrayBuffer.isView(value)) return value
  return [Array.isArray(value), Object.keys(value), Object.values(value).map(comparable)]
}

function weightOf(value) {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return 1 + value.length
  return value instanceof Object ? Object.values(value).reduce((total, part) => total + weightOf(part), 1) : 1
}
