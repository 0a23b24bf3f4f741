import { isUtf8 } from 'node:buffer'
import { Block, CRC_BYTES, hasCode } from '@firkin/base'
import { HEADER_BYTES, type Key, RecordView } from '@firkin/record'
import { IndexEntry, KeyBuffer, type Location, NodeReader, type Segment, Space } from '@firkin/runs'
import { Advance, ALL_KEYS, type Layers } from '../directory/index.js'
import type { Contents } from '../engines/index.js'
import type { Lookup } from '../reading/index.js'
import { type Job, sum } from '../runtime/index.js'
import { correctOneByte, MAX_CORRECTABLE_BYTES } from './correction.js'
import { type Damage, nameOf, type Surveyed } from './inventory.js'
import type { Loss } from './reports.js'

interface LostRecord {
  offset: number
  size: number
  /** Empty for a record that the log keeps about itself. */
  key: Buffer
  version: number
  /** Whether the record's CRC vouches for the key and the version. If not, they are only for the report. */
  isConfirmed: boolean
  /** Whether the record belonged to a secondary index. That is built anew, so no key is lost with it. */
  isSecondary?: boolean
}

/** A damaged stretch of a partition, and those of its records that are known, by offset. */
interface DamagedStretch {
  partition: Surveyed
  damage: Damage
  records: Map<number, LostRecord>
}

/** Works out which keys a store's damage has cost, and which of them would show an older value. */
export class Losses {
  /** How many documents are lost only because their shape, the list of their field names, is lost. */
  shapeless = 0
  private readonly stretches: DamagedStretch[]
  /** The keys whose newest readable record is not their newest, by the readable record's version. */
  private readonly stale = new Map<number, Buffer>()
  /** Whether the old index has turned out to belong to another copy of the store, which has had other writes. */
  private isIndexForeign = false

  /** Reads what it needs of the damaged files now, so they can be removed afterwards. */
  constructor(partitions: Surveyed[], salt: number) {
    this.stretches = partitions.flatMap((partition) =>
      partition.damage
        .filter((damage) => damage.offset > 0 || partition.isMissing)
        .map((damage) => {
          const records = partition.isMissing ? [] : recordsIn(partition, damage, salt)
          return { partition, damage, records: new Map(records.map((record) => [record.offset, record])) }
        }),
    )
  }

  get isEmpty(): boolean {
    const isHarmless = (stretch: DamagedStretch): boolean =>
      isExplained(stretch) && [...stretch.records.values()].every(({ key }) => key.length === 0)
    return this.stale.size === 0 && this.stretches.every(isHarmless)
  }

  /** Counts as lost a sound document that cannot be read, because every definition of one of its shapes is damaged. */
  addShapeless(partition: Surveyed, record: RecordView): void {
    const { offset, size, version } = record
    const records = new Map([[offset, { offset, size, key: record.copyKey(), version, isConfirmed: true }]])
    this.stretches.push({ partition, damage: { offset, size, finding: 'has lost a shape' }, records })
    this.shapeless++
  }

  /**
   * Learns from the old index, which reflects the log up to `savedVersion`. `readable` is the store without the lost
   * records.
   */
  *consult(saved: Layers, savedVersion: number, readable: Contents): Job {
    for (const segment of saved.segments)
      for (let sector = 1; sector < segment.stored.leavesEnd; sector++)
        yield unlessDamaged(() => this.nameRecords(segment, sector))
    const view = readable.freeze()
    try {
      const cursor = view.cursor(ALL_KEYS)
      while (cursor.next(Infinity) === Advance.Found) {
        if (cursor.entry.version > savedVersion) continue
        const key = readable.lookup.key.loadFrom(cursor.block, 0, cursor.size)
        yield unlessDamaged(() => this.compare(saved, key, cursor.entry))
      }
    } finally {
      view.release()
    }
  }

  /** The keys that `readable` shows with a value from before a lost write, oldest value first. Call it after `consult`. */
  staleKeysIn(readable: Lookup): Buffer[] {
    if (this.isIndexForeign) this.stale.clear()
    for (const { key, version, isConfirmed } of this.stretches.flatMap(writesIn)) {
      const shown = isConfirmed ? readable.versionOf(key) : 0
      if (shown > 0 && shown < version) this.stale.set(shown, key)
    }
    return [...this.stale].sort(([a], [b]) => a - b).map(([, key]) => key)
  }

  /** `repaired` is the store without the lost records and the stale keys. */
  report(repaired: Lookup): Loss[] {
    const named = new Set(this.stretches.flatMap(writesIn).map(({ key }) => key.toString('latin1')))
    const unplaced = [...this.stale.values()].filter((key) => !named.has(key.toString('latin1')))
    // The index does not say where a deletion was, so such keys are listed under the first stretch that it could be in.
    const suspect = this.stretches.find((stretch) => !isExplained(stretch)) ?? this.stretches.at(0)
    return this.stretches.flatMap((stretch): Loss[] => {
      const file = nameOf(stretch.partition)
      const whole = { file, offset: stretch.damage.offset, size: stretch.damage.size }
      const losses = writesIn(stretch)
        // A partition that an old manifest misses may have been merged into one that is there.
        .filter(({ key, version }) => repaired.versionOf(key) !== version)
        .sort((a, b) => a.offset - b.offset)
        .map(({ offset, size, key, version }): Loss => {
          const shown = repaired.versionOf(key)
          return { file, offset, size, key: showKey(key), olderValueShows: shown > 0 && shown < version }
        })
      if (stretch === suspect)
        for (const key of unplaced) losses.push({ ...whole, key: showKey(key), olderValueShows: false })
      return isExplained(stretch) ? losses : [whole, ...losses]
    })
  }

  /**
   * Checks a readable put against the old index, which was saved after the put. If the index has another entry for the
   * key, or none, the put is stale.
   */
  private compare(saved: Layers, key: Key, readable: Location): void {
    const newest = new IndexEntry()
    if (saved.find(new KeyBuffer().load(Space.Keys, key), key.hash, newest, 0)) {
      this.isIndexForeign ||= newest.hasRecord
        ? this.contradicts(newest, readable)
        : newest.version < readable.version
      if (newest.version === readable.version) return
    }
    this.stale.set(readable.version, key.block.copy(0, key.size))
  }

  /** Learns the keys of lost records from one leaf of the old index, which is better evidence than the damaged bytes. */
  private nameRecords(segment: Segment, sector: number): void {
    const [leaf, key, entry] = [new NodeReader(), new KeyBuffer(), new IndexEntry()]
    if (segment.leafAt(sector) === sector) leaf.load(segment.keys, sector, true)
    for (let index = 0; index < leaf.count; index++) {
      leaf.readEntry(index, entry)
      const { offset, size, version } = entry
      const records = entry.hasRecord ? this.stretchAt(entry)?.records : undefined
      if (!records || records.get(offset)?.isConfirmed) continue
      leaf.readKey(index, key)
      records.set(offset, {
        offset,
        size,
        key: Buffer.from(key.bytes.subarray(1)),
        isSecondary: key.space === Space.Secondary,
        version,
        isConfirmed: false,
      })
    }
  }

  /**
   * Whether a key's entry in the old index cannot be reconciled with its newest readable record, which is old enough to
   * be in that index.
   */
  private contradicts(saved: Location, readable: Location): boolean {
    // The record is not lost after all: the partition was merged away, in a history that the index is no part of.
    if (saved.version === readable.version) return this.stretchAt(saved)?.partition.isMissing === true
    return saved.version < readable.version || !this.stretchAt(saved)
  }

  private stretchAt({ partition: id, offset }: Location): DamagedStretch | undefined {
    return this.stretches.find(
      ({ partition, damage }) =>
        partition.source.id === id &&
        (partition.isMissing || (offset >= damage.offset && offset < damage.offset + damage.size)),
    )
  }
}

/** A damaged part of the old index is no evidence, and the rest still is. */
function unlessDamaged(consult: () => void): void {
  try {
    consult()
  } catch (error) {
    if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
  }
}

function showKey(key: Buffer): string | Buffer {
  return isUtf8(key) ? key.toString() : Buffer.from(key)
}

function writesIn({ records }: DamagedStretch): LostRecord[] {
  return [...records.values()].filter(({ key, isSecondary }) => key.length > 0 && !isSecondary)
}

/** Whether the known records fill the stretch. */
function isExplained({ records, damage }: DamagedStretch): boolean {
  return records.size > 0 && sum(records.values(), ({ size }) => size) === damage.size
}

/**
 * The records in a damaged stretch. Their headers' sizes are trusted if they add up to the stretch. If not, the
 * stretch may be one record.
 */
function recordsIn({ source: { file } }: Surveyed, damage: Damage, salt: number): LostRecord[] {
  const record = new RecordView()
  const confirmed = (offset: number, size: number): LostRecord | undefined => {
    if (size < HEADER_BYTES + CRC_BYTES || size > MAX_CORRECTABLE_BYTES) return undefined
    const bytes = file.readBytes(offset, size)
    if (bytes.length < size || !correctOneByte(bytes, salt)) return undefined
    if (!record.readHeader(new Block(bytes), 0) || record.size !== size || !record.isKnown) return undefined
    const { version, isSecondary } = record
    return { offset, size, key: record.copyKey(), version, isSecondary, isConfirmed: true }
  }

  const records: LostRecord[] = []
  const end = damage.offset + damage.size
  let offset = damage.offset
  while (offset < end) {
    const header = file.readBytes(offset, HEADER_BYTES)
    if (header.length < HEADER_BYTES || !record.readHeader(new Block(header), 0)) break
    const { size, version, keyStart, keySize, isSecondary } = record
    if (offset + size > end || (keySize === 0 && (record.isData || !record.isKnown))) break
    const key = file.readBytes(offset + keyStart, keySize)
    records.push(confirmed(offset, size) ?? { offset, size, key, version, isSecondary, isConfirmed: false })
    offset += size
  }
  if (offset === end) return records
  const whole = confirmed(damage.offset, damage.size)
  return whole ? [whole] : records.filter((record) => record.isConfirmed)
}
