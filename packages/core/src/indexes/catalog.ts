/**
 * The definitions of a store's indexes are one record of its log. So a change to them has a version: it is undone with a
 * failed write, and reaches followers, snapshots, backups and replicas in its place among the writes.
 */
import { FirkinError, type FirkinErrorCode, invalidArgument } from '@firkin/base'
import type { Key, RecordView } from '@firkin/record'
import type { IndexInfo } from '../api/index.js'
import { endOfSubStoreNames } from '../keys/index.js'
import type { ValueCodec } from '../values/index.js'
import { type Build, type Definition, nameIndex, type StoredDefinition } from './definition.js'
import { SecondaryIndex, textOf } from './secondary-index.js'
import { SecondaryWrites } from './secondary-writes.js'

const MAX_INDEXES = 1024
const MAX_FAILURES = 16
const NO_INDEXES: readonly SecondaryIndex[] = []

type Named = Pick<Definition, 'prefix' | 'name'>

export interface StoredCatalog {
  nextId: number
  indexes: StoredDefinition[]
  /** Ranges of ids, each up to but not including its second, whose entries have yet to be deleted. */
  dropped: [number, number][]
  /** Why the last few builds that failed did so. The caller who waits for one may be in any process. */
  failures: (Named & { code: FirkinErrorCode; message: string })[]
}

/** What a caller asks of the catalog. `abandon` deletes an index unless it is whole, and `check` changes nothing. */
export type IndexChange =
  ({ action: 'create' } & Definition) | ({ action: 'delete' | 'abandon' | 'check' } & Named)

/** The catalog at one version. It never changes: each change gives what to store next. */
export class Catalog {
  readonly indexes: SecondaryIndex[]
  /** The indexes, by a hash of their sub-store's prefix. */
  private readonly byPrefix = new Map<number, SecondaryIndex[]>()

  /** `version` is its record's, or 0 if the store has never had an index. */
  constructor(
    readonly version: number,
    readonly stored: StoredCatalog,
    scratch: Key,
  ) {
    this.indexes = stored.indexes.map((definition) => new SecondaryIndex(definition, scratch))
    for (const index of this.indexes) {
      const hash = hashOf(index.prefix, 0, index.prefix.length)
      this.byPrefix.set(hash, [...(this.byPrefix.get(hash) ?? []), index])
    }
  }

  get isUnfinished(): boolean {
    return this.stored.dropped.length > 0 || this.stored.indexes.some(({ build }) => build)
  }

  /** The indexes that cover a key: those of the innermost sub-store that it is in, or else the store's own. */
  covering(bytes: Buffer, start: number, size: number): readonly SecondaryIndex[] {
    if (this.indexes.length === 0) return NO_INDEXES
    const end = endOfSubStoreNames(bytes, start, start + size)
    const candidates = this.byPrefix.get(hashOf(bytes, start, end))
    return candidates?.filter(({ prefix }) => isAt(prefix, bytes, start, end)) ?? NO_INDEXES
  }

  /** A put's entries in every index, for a copy that is made outside the log. What an index would refuse is left out. */
  entriesOf(record: RecordView, values: ValueCodec): SecondaryWrites {
    const { block, keyStart, keySize, expiresAt } = record
    const writes = new SecondaryWrites()
    const key = textOf(block, keyStart, keySize)
    for (const index of this.covering(block.bytes, keyStart, keySize))
      for (const entry of index.positionsOf(key, () => values.decode(record)))
        writes.putEntry(entry, expiresAt)
    return writes
  }

  /**
   * The catalog of such a copy, of the state at a version. A unique index that was not whole by then is built again there,
   * and so is removed if that state has duplicates.
   */
  forCopy(version: number): StoredCatalog {
    const indexes = this.stored.indexes.map((definition) => {
      const { build, unique, wholeSince = 0 } = definition
      const isInDoubt = build !== undefined || (unique && wholeSince > version)
      return isInDoubt ? { ...definition, build: { processedBytes: 0, totalBytes: 0 } } : definition
    })
    return { ...this.stored, indexes, dropped: [], failures: [] }
  }

  find(named: Named): SecondaryIndex | undefined {
    return this.indexes.find(({ definition }) => hasSameName(definition, named))
  }

  /** The index of this name, for a read. Throws if it is missing, or not yet whole. */
  requireReady(named: Named): SecondaryIndex {
    const index = this.find(named)
    if (index && !index.definition.build) return index
    throw invalidArgument(
      index
        ? `The ${nameIndex(named)} is still being built. Await createIndex before you read it.`
        : `There is no ${nameIndex(named)} in this ${named.prefix ? 'sub-store' : 'store'}. Make it with createIndex.`,
    )
  }

  list(prefix: string): IndexInfo[] {
    return this.stored.indexes
      .filter((definition) => definition.prefix === prefix)
      .map(({ name, fields, unique, build }) => ({ name, fields: [...fields], unique, isReady: !build }))
  }

  /**
   * The progress of an index that a caller has asked for, or `undefined` once it is built. If the index is gone, this
   * throws the reason.
   */
  buildOf(definition: Definition): Build | undefined {
    const found = this.find(definition)?.definition
    if (found && hasSameDefinition(found, definition)) return found.build
    const failure = this.stored.failures.find((other) => hasSameName(other, definition))
    if (failure) throw new FirkinError(failure.code, failure.message)
    throw invalidArgument(`The ${nameIndex(definition)} was deleted before it was whole.`)
  }

  /** The catalog to store after a change, or `undefined` if there is nothing to change. Throws a refusal. */
  after(change: IndexChange): StoredCatalog | undefined {
    const found = this.find(change)?.definition
    if (change.action === 'create') {
      if (!found) return this.with(change)
      if (hasSameDefinition(found, change)) return undefined
      throw invalidArgument(
        `The ${nameIndex(found)} exists, ${found.unique ? '' : 'not '}unique and with the fields ` +
          `${JSON.stringify(found.fields)}. Delete it first, or choose another name.`,
      )
    }
    const removes = change.action === 'delete' || (change.action === 'abandon' && found?.build)
    return found && removes ? this.without(found.id) : undefined
  }

  withProgress(id: number, progress: Pick<StoredDefinition, 'build' | 'wholeSince'>): StoredCatalog {
    const indexes = this.stored.indexes.map((other) => (other.id === id ? { ...other, ...progress } : other))
    return { ...this.stored, indexes }
  }

  withFailure({ id, prefix, name }: StoredDefinition, { code, message }: FirkinError): StoredCatalog {
    const failures = [...this.stored.failures, { prefix, name, code, message }].slice(-MAX_FAILURES)
    return { ...this.without(id), failures }
  }

  /** The catalog to store once the entries of the first range of dropped ids are gone. */
  withoutFirstDropped(): StoredCatalog {
    return { ...this.stored, dropped: this.stored.dropped.slice(1) }
  }

  private with({ prefix, name, fields, unique }: Definition): StoredCatalog {
    const { nextId: id, indexes, dropped, failures } = this.stored
    if (indexes.length >= MAX_INDEXES)
      throw invalidArgument(`A store may have ${MAX_INDEXES} indexes, with those of its sub-stores.`)
    const definition = { id, prefix, name, fields, unique, build: { processedBytes: 0, totalBytes: 0 } }
    return {
      nextId: id + 1,
      indexes: [...indexes, definition],
      dropped,
      failures: failures.filter((failure) => !hasSameName(failure, definition)),
    }
  }

  private without(id: number): StoredCatalog {
    const { indexes, dropped } = this.stored
    return {
      ...this.stored,
      indexes: indexes.filter((other) => other.id !== id),
      dropped: [...dropped, [id, id + 1]],
    }
  }
}

function hasSameName(a: Named, b: Named): boolean {
  return a.name === b.name && a.prefix === b.prefix
}

function hasSameDefinition(a: Definition, b: Definition): boolean {
  return a.unique === b.unique && JSON.stringify(a.fields) === JSON.stringify(b.fields)
}

function hashOf(bytes: Buffer, start: number, end: number): number {
  let hash = 0
  for (let at = start; at < end; at++) hash = (31 * hash + bytes[at]) & 0xff_ffff
  return hash
}

function isAt(prefix: Buffer, bytes: Buffer, start: number, end: number): boolean {
  if (prefix.length !== end - start) return false
  for (let at = 0; at < prefix.length; at++) if (prefix[at] !== bytes[start + at]) return false
  return true
}
