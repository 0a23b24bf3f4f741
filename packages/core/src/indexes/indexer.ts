import { isUtf8 } from 'node:buffer'
import { type Block, FirkinError, type FirkinErrorCode, hasCode } from '@firkin/base'
import { type HashSecret, Key, nameKey, NEVER, RecordType, RecordView, ValueType } from '@firkin/record'
import { IndexEntry, Space } from '@firkin/runs'
import { Advance, type KeyDirectory, type KeyRange, type Present, type View } from '../directory/index.js'
import type { Records } from '../partitions/index.js'
import type { Job } from '../runtime/index.js'
import type { Expiry } from '../time/index.js'
import type { ValueCodec } from '../values/index.js'
import type { CatalogReader } from './catalog-reader.js'
import { nameIndex } from './definition.js'
import { rangeOfIds, type SecondaryIndex, textOf } from './secondary-index.js'
import { recordBytesOf, SecondaryWrites } from './secondary-writes.js'
import { Match, tupleSearch } from './tuple-search.js'

interface Parts {
  catalogs: CatalogReader
  directory: KeyDirectory
  present: Present
  records: Records
  values: ValueCodec
  expiry: Expiry
  state: { readonly maxBytes: number }
  freeze: () => View
  secret: HashSecret
}

/** Writes that are about to go into the log together. */
interface StagedBatch {
  readonly block: Block
  readonly starts: readonly number[]
  readonly count: number
  delete(key: Key): void
}

/** What a write does to one index. Keys and entries are their bytes as Latin-1. */
interface Change {
  index: SecondaryIndex
  key: string
  /** `undefined` while it is not known, because the old value cannot be read. */
  before: readonly string[] | undefined
  after: readonly string[]
  /** An entry has its key's deadline, so it must be written again if that moves. */
  expiresAt: number
  isDeadlineMoved: boolean
}

/** A new entry of a unique index. `claim` is its start, the index's id and the fields, which no other key's entry may share. */
interface Claim {
  index: SecondaryIndex
  key: string
  claim: string
}

/**
 * The codes with which an index refuses a write. A guest's receipt in the log names one by its place here, so add only
 * at the end.
 */
export const INDEX_REFUSALS: FirkinErrorCode[] = [
  'FIRKIN_CONFLICT',
  'FIRKIN_INVALID_ARGUMENT',
  'FIRKIN_KEY_TOO_LARGE',
  'FIRKIN_VALUE_TOO_LARGE',
]

const NONE: readonly string[] = []

/**
 * Works out which entries a batch adds to the secondary indexes and removes from them, from the values that it writes and those
 * that they replace. Only a batch's last write of each key counts. It changes nothing in the store.
 */
export class Indexer {
  private readonly key: Key
  private readonly staged = new RecordView()
  private readonly found = new IndexEntry()

  constructor(private readonly parts: Parts) {
    this.key = new Key(parts.secret)
  }

  covers({ bytes, size }: Key): boolean {
    return this.parts.catalogs.current.covering(bytes, 0, size).length > 0
  }

  /**
   * The changes to the indexes that a batch needs, or `undefined` if no index covers any of its keys. Throws if an
   * index refuses the batch. A key that an unfinished `clear` hides keeps its unique fields until its tombstone is
   * written, since a crash may yet bring it back. So this may add such deletes to the batch.
   */
  writesFor(batch: StagedBatch): SecondaryWrites | undefined {
    if (this.parts.catalogs.current.indexes.length === 0) return undefined
    const changes = this.changesIn(batch)
    return changes.length > 0 ? this.settle(batch, changes, []) : undefined
  }

  /**
   * For a build: the entries of keys that are in the store already. `batch` is empty, and takes the deletes of those that
   * a clear hides. Throws if one of them cannot be indexed.
   */
  writesForExisting(index: SecondaryIndex, keys: string[], batch: StagedBatch): SecondaryWrites {
    const { records, present } = this.parts
    const { found } = this
    const existing: Change[] = []
    for (const text of keys) {
      const key = this.load(text)
      if (!present.locate(key, found)) {
        if (present.hasInLog(key, found)) batch.delete(key)
        continue
      }
      const { expiresAt } = found
      const value = this.decode(records.read(found, key))
      const after = index.definition.isRepaired
        ? index.positionsOf(text, () => value)
        : entriesOf(index, text, value)
      existing.push({ index, key: text, before: NONE, after, expiresAt, isDeadlineMoved: false })
    }
    return this.settle(batch, this.changesIn(batch), existing)
  }

  /**
   * For a guest's request, whose room in the log is reserved before its first write is made. Adds to `most` an upper
   * bound on the entries that a record needs, whatever the request's other writes do. Returns the keys that `writesFor`
   * might want deleted.
   */
  foresee(record: RecordView, value: unknown, most: SecondaryWrites): string[] {
    const { catalogs, present } = this.parts
    const indexes = catalogs.current.covering(record.block.bytes, record.keyStart, record.keySize)
    const key = textOf(record.block, record.keyStart, record.keySize)
    const changes = this.changesOf(record, key, indexes, (index) => index.positionsOf(key, () => value))
    this.findUnreadable(changes)
    for (const { before, after, expiresAt } of changes) {
      for (const entry of [...before!, ...after]) most.deleteEntry(entry)
      for (const entry of after) most.putEntry(entry, expiresAt)
    }
    if (present.clearings.length === 0) return []
    return changes.flatMap(({ index, after }) =>
      after.flatMap((entry) => {
        const claim = index.claimOf(entry)
        return claim ? Array.from(this.entriesIn(index.rangeOfClaim(claim)), (held) => index.keyOf(held)) : []
      }),
    )
  }

  /** Does in slices what the next check of a unique index would do in one go. */
  prepare({ layers }: View): Job {
    return tupleSearch.prepare(layers, this.key)
  }

  /** `undefined` for a tombstone, and for a value that cannot be an object. */
  decode(record: RecordView): unknown {
    const isStructure = record.type === RecordType.Put && record.valueType > ValueType.String
    return isStructure ? this.parts.values.decode(record) : undefined
  }

  private changesIn({ block, starts, count }: StagedBatch): Change[] {
    const { staged } = this
    const catalog = this.parts.catalogs.current
    const changes: Change[] = []
    const seen = count > 1 ? new Set<string>() : undefined
    for (let rank = count - 1; rank >= 0; rank--) {
      staged.readHeader(block, starts[rank])
      const indexes = catalog.covering(block.bytes, staged.keyStart, staged.keySize)
      if (indexes.length === 0) continue
      const key = textOf(block, staged.keyStart, staged.keySize)
      if (seen?.has(key)) continue
      seen?.add(key)
      const value = this.decode(staged)
      const ofKey = this.changesOf(staged, key, indexes, (index) => entriesOf(index, key, value))
      this.requireWithinCap(staged, ofKey)
      changes.push(...ofKey)
    }
    return changes
  }

  /**
   * Refuses a put that its entries make larger than a cache's cap. The cache would evict everything else, and then that
   * too.
   */
  private requireWithinCap({ type, size, expiresAt }: RecordView, changes: Change[]): void {
    const { maxBytes } = this.parts.state
    if (maxBytes === Infinity || type !== RecordType.Put) return
    let bytes = size
    for (const { after } of changes) for (const entry of after) bytes += recordBytesOf(entry, expiresAt)
    if (bytes <= maxBytes) return
    const [{ index, key }] = changes
    const message = `With its index entries, the value of ${nameOf(index, key)} takes ${bytes} bytes, and the store's "maxBytes" is ${maxBytes}.`
    throw new FirkinError('FIRKIN_VALUE_TOO_LARGE', message)
  }

  private changesOf(
    record: RecordView,
    text: string,
    indexes: readonly SecondaryIndex[],
    list: (index: SecondaryIndex) => readonly string[],
  ): Change[] {
    const { directory, expiry, records } = this.parts
    const { found } = this
    const { expiresAt } = record
    const key = this.key.loadFrom(record.block, record.keyStart, record.keySize)
    // The entries of a key that has expired have expired with it. Those of one that a clear hides are still there.
    const hasOld = directory.find(key, found) && !expiry.hasExpired(found.expiresAt, found.version)
    const isDeadlineMoved = expiresAt !== (hasOld ? found.expiresAt : NEVER)
    let old: unknown
    let isReadable = true
    try {
      if (hasOld) old = this.decode(records.read(found, key))
    } catch (error) {
      if (!hasCode(error, 'FIRKIN_CORRUPT', 'FIRKIN_IO')) throw error
      isReadable = false
    }
    return indexes.map((index) => {
      const before = !isReadable ? undefined : hasOld ? index.positionsOf(text, () => old) : NONE
      return { index, key: text, before, after: list(index), expiresAt, isDeadlineMoved }
    })
  }

  /**
   * Turns changes into records, and checks the unique indexes. `written` are the batch's changes, and `existing` a
   * build's.
   */
  private settle(batch: StagedBatch, written: Change[], existing: Change[]): SecondaryWrites {
    const writes = new SecondaryWrites()
    const claims: Claim[] = []
    this.findUnreadable(written)
    for (const change of written) compare(change, writes, claims)
    for (const change of existing) compare(change, writes, change.index.definition.isRepaired ? [] : claims)
    const hidden = claims.length > 0 ? this.requireUnique(claims, written) : NONE
    if (hidden.length === 0) return writes
    for (const key of new Set(hidden)) batch.delete(this.load(key))
    return this.settle(batch, this.changesIn(batch), existing)
  }

  /** Throws at a conflict. Returns the keys that would conflict, if a clear did not hide them. */
  private requireUnique(claims: Claim[], written: Change[]): string[] {
    const { present, directory } = this.parts
    const claimants = new Map<string, string>()
    const hidden: string[] = []
    let kept: Map<string, Set<string>> | undefined
    for (const { index, key, claim } of claims) {
      const rival = claimants.get(claim)
      if (rival !== undefined) throw conflict(index, key, rival)
      claimants.set(claim, key)
      if (tupleSearch.search(directory.layers, Infinity, this.load(claim)) === Match.None) continue
      for (const entry of this.entriesIn(index.rangeOfClaim(claim))) {
        const holder = index.keyOf(entry)
        if (holder === key) continue
        const entries = (kept ??= entriesByKey(written)).get(holder)
        if (entries ? entries.has(entry) : present.has(this.load(holder), this.found))
          throw conflict(index, key, holder)
        if (!entries && present.hasInLog(this.load(holder), this.found)) hidden.push(holder)
      }
    }
    return hidden
  }

  /**
   * Damage must not block a put or a delete. So the entries of a value that cannot be read are found by a walk through
   * the index.
   */
  private findUnreadable(changes: Change[]): void {
    for (const { index, before } of changes) {
      if (before) continue
      const wanted = changes.filter((change) => change.index === index && !change.before)
      const byKey = new Map(wanted.map((change) => [change.key, (change.before = [] as string[])]))
      const { id } = index.definition
      for (const entry of this.entriesIn(rangeOfIds(id, id + 1))) byKey.get(index.keyOf(entry))?.push(entry)
    }
  }

  private *entriesIn(range: KeyRange): Generator<string, void> {
    const view = this.parts.freeze()
    try {
      const cursor = view.cursor(range, Space.Secondary)
      while (cursor.next(Infinity) === Advance.Found) yield textOf(cursor.block, 0, cursor.size)
    } finally {
      view.release()
    }
  }

  private load(text: string): Key {
    return this.key.loadLatin1(text)
  }
}

/** Adds the entries that differ to `writes`, and the new ones of a unique index to `claims`. */
function compare(change: Change, writes: SecondaryWrites, claims: Claim[]): void {
  const { index, key, before = NONE, after } = change
  const [had, has] = [lookupOf(before), lookupOf(after)]
  for (const entry of before) if (!has(entry)) writes.deleteEntry(entry)
  for (const entry of after) {
    const isNew = !had(entry)
    if (isNew || change.isDeadlineMoved) writes.putEntry(entry, change.expiresAt)
    const claim = isNew && index.claimOf(entry)
    if (claim) claims.push({ index, key, claim })
  }
}

function lookupOf(entries: readonly string[]): (entry: string) => boolean {
  if (entries.length <= 1) return (entry) => entry === entries[0]
  const set = new Set(entries)
  return (entry) => set.has(entry)
}

/** The entries that each written key will have, in all indexes. */
function entriesByKey(written: Change[]): Map<string, Set<string>> {
  const byKey = new Map<string, Set<string>>()
  for (const { key, after } of written) byKey.set(key, new Set([...(byKey.get(key) ?? []), ...after]))
  return byKey
}

/** As `index.entriesOf`, but its error names the key. */
function entriesOf(index: SecondaryIndex, key: string, value: unknown): readonly string[] {
  try {
    return index.entriesOf(key, value)
  } catch (error) {
    if (!(error instanceof FirkinError)) throw error
    throw new FirkinError(error.code, `Cannot index ${nameOf(index, key)}. ${error.message}`)
  }
}

function conflict(index: SecondaryIndex, key: string, holder: string): FirkinError {
  const { definition } = index
  const message =
    `The ${nameIndex(definition)} is unique, and ${nameOf(index, key)} has the same ` +
    `${JSON.stringify(definition.fields)} as ${nameOf(index, holder)}.`
  return new FirkinError('FIRKIN_CONFLICT', message)
}

function nameOf({ prefix }: SecondaryIndex, key: string): string {
  const bytes = Buffer.from(key.slice(prefix.length), 'latin1')
  return nameKey(isUtf8(bytes) ? bytes.toString() : bytes)
}
