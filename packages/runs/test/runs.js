// Entries as plain objects, and the way from those to runs on disk and back.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Block } from '@firkin/base'
import { Folder, nodeFileSystem } from '@firkin/files'
import { Key, MAX_KEY_BYTES, NEVER } from '@firkin/record'
import {
  EntryKind,
  IndexEntry,
  KeyBuffer,
  layoutOf,
  malformedSector,
  readSectors,
  Rows,
  RunCursor,
  SECTOR_BYTES,
  Segment,
  SEGMENT_FILES,
  segmentFileName,
  SortedRun,
  Space,
} from '@firkin/runs'
import { scratchDirectory } from '../../../test/support/scratch.js'
import { RunWriter } from '../src/run-writer.ts'

const SECRET = [1, 2]
const hasher = new Key(SECRET)

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

/** A key is a string here, with a character for each byte. So `<` compares keys as the index does. */
export const spanOf = (key) => KeyBuffer.inSpace(Space.Keys, Buffer.from(key, 'latin1'))
export const keyIn = ({ keyBlock, keyStart, keySize }) =>
  keyBlock.bytes.toString('latin1', keyStart + 1, keyStart + keySize)
export const hashOf = (key) => hasher.load(Buffer.from(key, 'latin1')).hash

const textOf = (random, length, letters) => times(length, () => random.pick(letters)).join('')
const bytesOf = (random, length) => String.fromCharCode(...times(length, () => random.below(256)))

/** Ways to draw a key, each hard for some part of a run. */
export const KEY_KINDS = {
  'random bytes': (random) => bytesOf(random, 16),
  'a common prefix': (random) => `tenant:7:event:${random.below(100_000)}`,
  'prefixes of one another': (random) => textOf(random, random.below(12), '\0\x01\xff'),
  'every length': (random) =>
    'p'.repeat(random.pick([0, 0, 120, 1000, MAX_KEY_BYTES - 8])) + textOf(random, random.below(9), 'opq'),
}

export function entryOf(key, fields) {
  return { ...new IndexEntry(), key, ...fields }
}

/** A number of any width, up to so many bits. */
const numberOf = (random, bits) => Math.floor(random.fraction() * 2 ** (1 + random.below(bits)))

/** Entries in the order of a run. Their fields make no sense together, which is nothing to a run. */
export function randomEntries(random, drawKey, count) {
  const keys = [...new Set(times(count, () => drawKey(random)))].sort()
  return keys.flatMap((key) =>
    times(random.chance(0.02) ? 1 + random.below(120) : 1 + random.below(2), () => {
      const kind = random.pick([EntryKind.Put, random.below(4)])
      const [partition, offset, size] = [31, 31, 28].map((bits) =>
        kind <= EntryKind.Tombstone ? numberOf(random, bits) : 0,
      )
      return entryOf(key, {
        kind,
        partition,
        offset,
        size,
        version: numberOf(random, 51),
        expiresAt: random.chance(0.7) ? NEVER : 1 + numberOf(random, 48),
        timestamp: random.chance(0.7) ? 0 : numberOf(random, 44),
        weight: random.below(3) - 1,
        isLinked: random.chance(0.5),
        releasedOlder: random.chance(0.5),
      })
    }),
  )
}

export function rowsOf(entries) {
  const rows = new Rows()
  rows.reserve(
    entries.length,
    entries.reduce((bytes, { key }) => bytes + 1 + key.length, 0),
  )
  for (const entry of entries)
    rows.add(Space.Keys, hasher.load(Buffer.from(entry.key, 'latin1')), new IndexEntry().assign(entry))
  return rows
}

/** One file's sectors, each read into a block of just its size, so that a read past its end cannot go unnoticed. */
export function sectorsOf(bytes, token, onLoad) {
  const file = {
    path: 'keys.1',
    read: (target, start, length, position) =>
      position < bytes.length ? bytes.copy(target, start, position, position + length) : 0,
  }
  const block = Block.allocate(SECTOR_BYTES)
  return {
    block,
    start: 0,
    load(sector) {
      onLoad?.()
      readSectors(file, token, sector, 1, block)
    },
    malformed: (sector) => malformedSector(file.path, sector),
  }
}

/** A directory for runs, until the running test ends. Nothing in it is synced. */
export class Shelf {
  folder = new Folder({ ...nodeFileSystem, syncAsync: async () => {} }, scratchDirectory())
  #nextId = 1

  /** Where the next run goes. */
  output(segmentBytes = Infinity) {
    const ids = 10_000
    return { secret: SECRET, firstId: (this.#nextId += ids), ids, token: 0x5eed, segmentBytes }
  }

  /** Returns the run as a manifest would list it. */
  write(entries, segmentBytes) {
    const writer = new RunWriter(this.folder, this.output(segmentBytes))
    entries.forEach((entry, at) =>
      writer.add(
        spanOf(entry.key),
        new IndexEntry().assign(entry),
        entries[at - 1]?.key !== entry.key,
        Infinity,
      ),
    )
    writer.endSegment()
    writer.close()
    return writer.segments
  }

  pathOf(segment, file) {
    return join(this.folder.path, segmentFileName(file, segment.id))
  }

  open(segments, onLoad) {
    const sectorsIn = (segment) => (file) =>
      sectorsOf(readFileSync(this.pathOf(segment, file)), layoutOf(segment, file).token, onLoad)
    return new SortedRun(
      segments.map((segment) => new Segment(segment, ...SEGMENT_FILES.map(sectorsIn(segment)))),
    )
  }

  read(segments) {
    return walk(new RunCursor(this.open(segments), false), '')
  }
}

export function entryAt(cursor) {
  const entry = new IndexEntry()
  cursor.read(entry)
  return { ...entry, key: keyIn(cursor) }
}

/** The entries that a cursor gives after a seek. */
export function walk(cursor, from, most = Infinity) {
  const entries = []
  for (let isThere = cursor.seek(spanOf(from)); isThere && entries.length < most; isThere = cursor.step())
    entries.push(entryAt(cursor))
  return entries
}

/** The key's newest entry in a run, or `undefined`. */
export function find(run, key) {
  const entry = new IndexEntry()
  return run.find(spanOf(key), hashOf(key), entry) ? { ...entry, key } : undefined
}
