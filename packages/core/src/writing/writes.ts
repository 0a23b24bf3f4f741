import {
  checkOptions,
  Draft,
  type Key,
  NEVER,
  RecordType,
  type RecordView,
  shardOf,
  UNLINKED,
} from '@firkin/record'
import { Location } from '../directory/location.js'
import { NO_POSTING } from '../directory/postings.js'
import type { Contents } from '../engines/contents.js'
import type { Log } from '../log/log.js'
import { locateCurrent } from '../reading/lookup.js'
import { encodeValue } from '../values/value-codec.js'
import type { Commits } from './commits.js'
import { type Indexer, PREFETCH_KEYS } from './indexer.js'
import { Batch, deadlineOf, DELETE_RULES, PUT_RULES, type Staged, WRITE_RULES } from './staged.js'

/**
 * The way of every write: encode it into the log's block, hand it to the indexer, and join a group.
 * A refusal is thrown before anything has changed. A plain put looks nothing up.
 */
export class Writes {
  private readonly draft = new Draft()
  private readonly current = new Location()
  private readonly hashes = new Int32Array(PREFETCH_KEYS)

  constructor(
    private readonly contents: Contents,
    private readonly log: Log,
    private readonly commits: Commits,
    private readonly indexer: Indexer,
  ) {}

  put(keyInput: unknown, value: unknown, options: unknown): Promise<boolean> {
    const { ttl, ifVersion, sync } = checkOptions(options, PUT_RULES)
    const { contents } = this
    encodeValue(value, this.draft, keyInput)
    const key = contents.key.load(keyInput)
    if (ifVersion !== undefined && ifVersion !== this.versionOf(key)) return this.commits.settle(false, sync)

    const { time } = contents.expiry.now()
    this.describe(RecordType.Put, key, time, deadlineOf(ttl, time))
    return this.appendAlone(key, sync)
  }

  delete(keyInput: unknown, options: unknown): Promise<boolean> {
    const { ifVersion, sync } = checkOptions(options, DELETE_RULES)
    const { contents } = this
    const key = contents.key.load(keyInput)
    const version = this.versionOf(key)
    if (version === 0 || (ifVersion ?? version) !== version) return this.commits.settle(false, sync)

    this.draft.clearValue()
    this.describe(RecordType.Tombstone, key, contents.expiry.now().time, NEVER)
    return this.appendAlone(key, sync)
  }

  batch(operations: unknown, options: unknown): Promise<void> {
    const { sync } = checkOptions(options, WRITE_RULES)
    const batch = Batch.of(operations, this.contents.expiry.now().time, this.contents.key)
    this.contents.context.operations.batches++
    return this.commit(batch, undefined, sync)
  }

  /** Resolves to `result`, and uses the batch up. A delete of a key that is absent by then writes nothing. */
  commit<T>(batch: Batch, result: T, sync: boolean | undefined): Promise<T> {
    const { contents, log, commits } = this
    const { writes } = batch
    if (writes.length > 0) log.reserve(batch.bytes, writes.length)
    const versionBefore = contents.timeline.version
    const looksUp = batch.hasDeletes || contents.retention.enabled
    try {
      for (let index = 0; index < writes.length; index++) {
        if (looksUp) this.prepareLookup(writes, index)
        this.appendStaged(batch, writes[index], index + 1 < writes.length)
      }
    } catch (error) {
      throw log.abort(error)
    }
    batch.release()
    if (contents.timeline.version === versionBefore) return commits.settle(result, sync)
    // The last writes were deletes of nothing.
    if (this.draft.continues) log.appender.endBatch()
    return commits.resolveWith(result, sync)
  }

  /** Appends one batch of another store's, `bytes` long, with its own versions and times. */
  replicate(records: Iterable<RecordView>, bytes: number): void {
    const { contents, log } = this
    // As for a write of its own, the store must notice a clock that was turned back before the version moves on.
    contents.expiry.now()
    log.reserve(bytes, 0)
    try {
      for (const record of records) {
        const key = contents.key.loadFrom(record.block, record.keyStart, record.keySize)
        this.loadShardOf(key)
        record.toDraft(this.draft)
        this.append(key, record.version)
      }
    } catch (error) {
      throw log.abort(error)
    }
  }

  /** 0 for a key that is absent. */
  private versionOf(key: Key): number {
    const shard = this.contents.directory.shardFor(key)
    return locateCurrent(this.contents, shard, shard.find(key), this.current) ? this.current.version : 0
  }

  /** Of the key's newest record, even a deleted or expired one. 0 if there is none. */
  private lastVersionOf(key: Key): number {
    const shard = this.contents.directory.shardFor(key)
    const posting = shard.find(key)
    if (posting === NO_POSTING || shard.postings.isLoneTombstone(posting)) return 0
    shard.postings.read(posting, this.current)
    return this.current.version
  }

  /** A shard that is still on disk may fail to load, and that must refuse the write. */
  private loadShardOf(key: Key): void {
    const { directory } = this.contents
    if (directory.source) directory.shardAt(shardOf(key.hash))
  }

  private prepareLookup(writes: Staged[], index: number): void {
    // Left to the lookup, a failure of this would undo the start of the batch and let the rest go on.
    this.indexer.catchUp()
    if (index % PREFETCH_KEYS !== 0) return
    const count = Math.min(PREFETCH_KEYS, writes.length - index)
    for (let ahead = 0; ahead < count; ahead++) this.hashes[ahead] = writes[index + ahead].hash
    this.contents.directory.prefetchKeys(this.hashes, count)
  }

  private describe(type: RecordType, key: Key, time: number, expiresAt: number): void {
    const { draft } = this
    this.loadShardOf(key)
    draft.type = type
    draft.continues = false
    draft.timestamp = time
    draft.expiresAt = expiresAt
    draft.key = key.block
    draft.keyStart = 0
    draft.keySize = key.size
    draft.previous = this.contents.retention.enabled ? this.lastVersionOf(key) : UNLINKED
  }

  private appendStaged(batch: Batch, staged: Staged, continues: boolean): void {
    const { contents, draft } = this
    const key = batch.loadKey(staged, contents.key)
    if (staged.value === undefined) {
      if (this.versionOf(key) === 0) return
      draft.clearValue()
    } else {
      draft.value = staged.value
      draft.valueType = staged.valueType
      draft.valueSize = staged.valueSize
    }
    const type = staged.value === undefined ? RecordType.Tombstone : RecordType.Put
    this.describe(type, key, batch.time, staged.expiresAt)
    draft.continues = continues
    this.append(key, contents.timeline.version + 1)
  }

  private appendAlone(key: Key, sync: boolean | undefined): Promise<boolean> {
    const { log } = this
    log.reserve(this.draft.size, 1)
    try {
      this.append(key, this.contents.timeline.version + 1)
    } catch (error) {
      throw log.abort(error)
    }
    return this.commits.join(sync)
  }

  private append(key: Key, version: number): void {
    const { contents, draft } = this
    contents.timeline.version = draft.version = version
    this.indexer.add(this.log.appender.append(draft), key.hash)
    draft.clearValue()
    if (draft.type === RecordType.Put) contents.context.operations.puts++
    else contents.context.operations.deletes++
  }
}
