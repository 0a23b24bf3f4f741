import { assert } from '@firkin/base'
import type { File, Folder } from '@firkin/files'
import { type HashSecret, Key, NEVER } from '@firkin/record'
import type { KeySpan } from './cursor.js'
import { DeadlineWriter } from './deadlines.js'
import { EntryKind, type IndexEntry, Space } from './entry.js'
import { loadFields } from './fields.js'
import { writeFilter } from './filter.js'
import { LevelWriter } from './level-writer.js'
import { SECTOR_BYTES, SectorWriter } from './sectors.js'
import { type SegmentFile, segmentFileName, type StoredSegment, tokenOf } from './segment.js'
import { PLACES_A_LEAF, WriteOrderWriter } from './write-order.js'

export interface RunOutput {
  secret: HashSecret
  /** The segments are numbered from here, and there are no more than `ids` of them. */
  firstId: number
  ids: number
  /** Random. Each segment's token is made from it. */
  token: number
  /** A segment ends with the key that takes it past this size. That bounds the memory for its filter and deadlines. */
  segmentBytes: number
}

/** Writes sorted entries into new segments. */
export class RunWriter {
  readonly segments: StoredSegment[] = []
  private current: SegmentWriter | undefined
  private readonly key: Key
  private readonly unsynced: File[] = []

  constructor(
    private readonly folder: Folder,
    private readonly output: RunOutput,
  ) {
    this.key = new Key(output.secret)
  }

  /** `pruneAt` is when the limit on age will let a compaction drop some of this history, or `Infinity`. */
  add(key: KeySpan, entry: IndexEntry, isNewest: boolean, pruneAt: number): void {
    const { output, segments } = this
    if (isNewest && this.current && this.current.bytes >= output.segmentBytes) this.endSegment()
    assert(segments.length < output.ids, 'a compaction has enough ids for its segments')
    const id = output.firstId + segments.length
    this.current ??= new SegmentWriter(id, Math.imul(output.token ^ id, 0x9e3779b1), this.create)
    if (isNewest) this.current.addKey(key, this.key)
    this.current.addEntry(key, entry, isNewest, pruneAt)
  }

  /** The next entry will begin a segment. */
  endSegment(): void {
    if (this.current) this.segments.push(this.current.finish())
    this.current = undefined
  }

  /** Makes the contents of the finished segments durable. Their names are durable once the folder is synced. */
  async sync(): Promise<void> {
    while (this.unsynced.length > (this.current ? 1 : 0)) {
      await this.unsynced[0].syncAsync()
      this.unsynced.shift()!.close()
    }
  }

  /** Releases the descriptors, finished or not. Unfinished files are the caller's to remove. */
  close(): void {
    for (const file of this.unsynced.splice(0)) file.close()
  }

  private readonly create = (kind: SegmentFile, id: number, token: number): SectorWriter => {
    const file = this.folder.open(segmentFileName(kind, id), 'create')
    this.unsynced.push(file)
    return new SectorWriter(file, tokenOf(token, kind))
  }
}

class SegmentWriter {
  private readonly out: SectorWriter
  private readonly leaves: LevelWriter
  private readonly deadlines = new DeadlineWriter()
  private readonly writes = new WriteOrderWriter()
  /** The place of the last entry. */
  private place = 0
  private first = ''
  private hashes = new Int32Array(64)
  private hashCount = 0
  private lastFieldsHash: number | undefined = undefined
  private entries = 0
  private puts = 0
  private hasHistory = false
  private goesBackInTime: true | undefined = undefined
  private lastTimestamp = 0
  private pruneAt = Infinity

  constructor(
    private readonly id: number,
    private readonly token: number,
    private readonly create: (kind: SegmentFile, id: number, token: number) => SectorWriter,
  ) {
    this.out = create('keys', id, token)
    this.leaves = new LevelWriter(this.out, true)
  }

  get bytes(): number {
    return this.out.count * SECTOR_BYTES
  }

  /** Adds a key to the filter. `scratch` hashes with the store's secret. */
  addKey(key: KeySpan, scratch: Key): void {
    const { keyBlock, keyStart, keySize } = key
    this.addHash(scratch.loadFrom(keyBlock, keyStart + 1, keySize - 1).hash)
    if (keyBlock.bytes[keyStart] === (Space.Keys as number)) return
    const { hash } = loadFields(key, scratch)
    if (hash !== this.lastFieldsHash) this.addHash((this.lastFieldsHash = hash))
  }

  addEntry(key: KeySpan, entry: IndexEntry, isNewest: boolean, pruneAt: number): void {
    const leaf = this.leaves.addEntry(key, entry)
    this.place = Math.max(this.place + 1, leaf * PLACES_A_LEAF)
    if (entry.hasRecord && key.keyBlock.bytes[key.keyStart] === (Space.Keys as number))
      this.writes.add(entry, this.place)
    if (this.entries++ === 0) this.first = this.leaves.lastKey.toString('base64')
    this.hasHistory ||=
      !isNewest || entry.isLinked || entry.kind === EntryKind.Tombstone || pruneAt < Infinity
    // The entry that marks an expiry has no time.
    if (!isNewest && entry.timestamp > this.lastTimestamp && this.lastTimestamp > 0)
      this.goesBackInTime = true
    this.lastTimestamp = entry.timestamp
    if (pruneAt < this.pruneAt) this.pruneAt = pruneAt
    if (!isNewest || entry.kind !== EntryKind.Put) return
    this.puts++
    if (entry.expiresAt !== NEVER) this.deadlines.add(entry.expiresAt, leaf)
  }

  finish(): StoredSegment {
    const { out, id, token, first, entries, puts, hasHistory, pruneAt } = this
    const last = this.leaves.lastKey.toString('base64')
    let level = this.leaves.finish()
    const leavesEnd = out.count
    let depth = 0
    for (; level.length > 1; depth++) {
      const parents = new LevelWriter(out, false)
      for (const child of level) parents.addChild(child)
      level = parents.finish()
    }
    const deadlinesStart = out.count
    const deadlines = this.deadlines.write(out)
    const writes = this.writes.write(out)
    out.flush()
    const filter = this.create('hashtable', id, token)
    writeFilter(filter, this.hashes.subarray(0, this.hashCount))
    filter.flush()
    return {
      id,
      token,
      first,
      last,
      entries,
      puts,
      weight: this.leaves.weight,
      hasHistory,
      goesBackInTime: this.goesBackInTime,
      leavesEnd,
      root: level[0].sector,
      depth,
      deadlinesStart,
      deadlines: deadlines.count,
      writes,
      keySectors: out.count,
      filterSectors: filter.count,
      nextDeadline: deadlines.earliest,
      pruneAt: pruneAt < Infinity ? pruneAt : undefined,
    }
  }

  private addHash(hash: number): void {
    if (this.hashCount === this.hashes.length) {
      const larger = new Int32Array(2 * this.hashCount)
      larger.set(this.hashes)
      this.hashes = larger
    }
    this.hashes[this.hashCount++] = hash
  }
}
