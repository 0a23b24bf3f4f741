// What the golden stores hold. A released store is never written again, so nothing in here may change.
import { createHash } from 'node:crypto'

export const WRITTEN_AT = Date.UTC(2024, 0, 1)
export const FAR_FUTURE = Date.UTC(2999, 0, 1)

export const VALUES = [
  ['bytes', Buffer.from([0, 1, 254, 255])],
  ['bytes:empty', Buffer.alloc(0)],
  ['string', 'žluťoučký 🐎'],
  ['string:empty', ''],
  ['string:lone surrogate', '\ud800'],
  ['json', { name: 'Ada', born: 1815, tags: ['a', null, true], nested: { ratio: 0.1 } }],
  ['json:null', null],
  ['cbor:date', new Date(1_700_000_000_123)],
  [
    'cbor:map',
    new Map([
      [1, new Set(['x'])],
      ['k', undefined],
    ]),
  ],
  ['cbor:numbers', [NaN, -0, Infinity, 2n ** 70n, -5n]],
  [
    'cbor:arrays',
    {
      buffer: Buffer.from('b'),
      bytes: Uint8Array.of(1),
      floats: Float64Array.of(1.5),
      longs: BigInt64Array.of(-1n),
    },
  ],
  ['larger than a partition', 'L'.repeat(6000)],
  ['', 'the empty key'],
  [Buffer.from([0xff, 0x00, 0xfe]), 'a key that is not UTF-8'],
]

/** From format 2: every tag of a document, both ways to hold text, and shapes that recur or do not. */
export const DOCUMENTS = [
  ...[0, 1, 2].flatMap((rank) => [
    { rank, name: 'Ada', address: { city: 'London', lines: [] } },
    { ['__proto__']: rank, 'žluť "🐎"': 'žluťoučký 🐎', '': {} },
  ]),
  [null, false, true, 63, 255, -300, 70_000, -(2 ** 40), -1.25, 48.1234567, Math.PI],
  ['', 'x'.repeat(127), 'é'.repeat(200), Array(16).fill(0)],
  { once: 1, never: { again: 2 } },
].map((value, rank) => [`document:${rank}`, value])

/** Their shape is newer than the last checkpoint. */
export const LATE_DOCUMENTS = [0, 1, 2].map((rank) => [`late:${rank}`, { late: rank }])

export const CACHE_BYTES = 10_000
export const TUPLES = [
  [],
  [Buffer.of(0, 1, 255)],
  ['a\0é', -1.5],
  [0],
  [2 ** 60],
  [-(2n ** 70n)],
  [255n],
  [false, true],
]

/** The stores that have all of the above, by the options that they were written with. The key is no secret. */
const encryptionKey = Buffer.from(Array.from({ length: 32 }, (_, index) => index))
export const STORED = {
  encrypted: { encryptionKey },
  compressed: { compression: true },
  incremental: {},
  'compressed-encrypted': { compression: true, encryptionKey },
}

/** A compressed one has these too: frames that shrink, and one that is stored as it is. */
export const FRAMED = [
  ['shrinks', 'again and '.repeat(900)],
  ['does not', createHash('shake256', { outputLength: 16_384 }).digest()],
]

/** From format 3: every tag of an extended document. */
export const EXTENDED_DOCUMENTS = [
  ...[0, 1, 2].map((rank) => ({ rank, at: new Date(WRITTEN_AT + rank), missing: undefined })),
  [new Date(-1), new Date(8.64e15), -0, NaN, Infinity, -Infinity],
  [0n, -(2n ** 63n), 2n ** 64n, -(2n ** 70n)],
  { buffer: Buffer.from('b'), bytes: Uint8Array.of(0, 255), empty: Buffer.alloc(0) },
].map((value, rank) => [`extended:${rank}`, value])

export const BRIEF_TTL = 60_000

const runKey = (rank) =>
  rank % 50 === 49 ? `long:${'x'.repeat(1500)}:${rank}` : `key:${(rank * 7919) % 1000}`
const ranks = (count) => Array.from({ length: count }, (_, rank) => rank)

/**
 * From format 3: the writes that make each of a store's runs. They have nodes of one sector and of several, history,
 * deletes, and deadlines that have passed or lie ahead. A write without a value is a delete.
 */
export const RUN_WRITES = [
  ranks(400).map((rank) => ({
    key: runKey(rank),
    value: rank,
    ttl: [undefined, BRIEF_TTL, 2 ** 42][rank % 3],
  })),
  ranks(60).map((rank) => ({ key: runKey(3 * rank), value: rank % 2 ? undefined : 'second' })),
  ranks(10).map((rank) => ({ key: runKey(3 * rank), value: 'third' })),
]

/** From format 3: the values of a sub-store with two indexes. The last is newer than the checkpoint, and replaces the first. */
export const USERS = [
  ['ada', { contact: { email: 'old@example.com' }, tags: ['stale'], joined: null }],
  ['bob', { contact: { email: 'bob@example.com' }, tags: ['a', 'b'], joined: new Date(WRITTEN_AT) }],
  ['eve', { tags: ['b'], joined: null }],
  ['ada', { contact: { email: 'ada@example.com' }, tags: ['b', 'c'], joined: new Date(0) }],
]
