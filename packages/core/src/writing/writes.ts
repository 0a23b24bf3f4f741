import { checkOptions, Draft, type Key, NEVER, RecordType, type RecordView, UNLINKED } from '@firkin/record'
import type { Write } from '../directory/key-directory.js'
import { Location, Standing } from '../directory/location.js'
import { NO_POSTING } from '../directory/postings.js'
import type { Shard } from '../directory/shard.js'
import type { Contents } from '../engines/contents.js'
import type { Log } from '../log/log.js'
import { locateCurrent } from '../reading/lookup.js'
import { encodeValue } from '../values/value-codec.js'
import type { Commits } from './commits.js'
import { Batch, deadlineOf, DELETE_RULES, PUT_RULES, type Staged, WRITE_RULES } from './staged.js'
import type { UndoLog } from './undo-log.js'

/** As many lookups as the processor can usefully wait for at once. */
const PREFETCH_KEYS = 32

/**
 * The way of every write: encode it into the log's block, point the key directory at it, and join a group.
 * A refusal is thrown before anything has changed.
 */
export class Writes {
  private readonly draft = new Draft()
  private readonly write: Write = { location: new Location(), timestamp: 0, previous: UNLINKED }
  private readonly current = new Location()

  constructor(
    private readonly contents: Contents,
    private readonly log: Log,
    private readonly commits: Commits,
    private readonly undoLog: UndoLog,
  ) {}

  put(keyInput: unknown, value: unknown, options: unknown): Promise<boolean> {
    const { ttl, ifVersion, sync } = checkOptions(options, PUT_RULES)
    const { contents, draft } = this
    encodeValue(value, draft, keyInput)
    const key = contents.key.load(keyInput)
    const shard = contents.directory.shardFor(key)
    const posting = shard.find(key)
    if (ifVersion !== undefined && ifVersion !== this.versionOf(shard, posting))
      return this.commits.settle(false, sync)

    const { time } = contents.expiry.now()
    this.describe(RecordType.Put, shard, posting, key, time, deadlineOf(ttl, time))
    return this.appendAlone(shard, posting, key, sync)
  }

  delete(keyInput: unknown, options: unknown): Promise<boolean> {
    const { ifVersion, sync } = checkOptions(options, DELETE_RULES)
    const { contents } = this
    const key = contents.key.load(keyInput)
    const shard = contents.directory.shardFor(key)
    const posting = shard.find(key)
    const version = this.versionOf(shard, posting)
    if (version === 0 || (ifVersion ?? version) !== version) return this.commits.settle(false, sync)

    this.draft.clearValue()
    this.describe(RecordType.Tombstone, shard, posting, key, contents.expiry.now().time, NEVER)
    return this.appendAlone(shard, posting, key, sync)
  }

  batch(operations: unknown, options: unknown): Promise<void> {
    const { sync } = checkOptions(options, WRITE_RULES)
    const batch = Batch.of(operations, this.contents.expiry.now().time, this.contents.key)
    this.contents.context.operations.batches++
    return this.commit(batch, undefined, sync)
  }

  /** Resolves to `result`. A delete of a key that is absent by then writes nothing. */
  commit<T>(batch: Batch, result: T, sync: boolean | undefined): Promise<T> {
    const { contents, log, commits } = this
    const { writes } = batch
    if (writes.length === 0) return commits.settle(result, sync)
    log.reserve(batch.bytes, writes.length)
    const versionBefore = contents.timeline.version
    try {
      for (let index = 0; index < writes.length; index++) {
        if (index % PREFETCH_KEYS === 0 && writes.length > 1) {
          contents.directory.prefetchKeys(writes, index, Math.min(index + PREFETCH_KEYS, writes.length))
        }
        this.appendStaged(batch, writes[index], index + 1 < writes.length)
      }
    } catch (error) {
      throw log.abort(error)
    }
    if (contents.timeline.version === versionBefore) return commits.settle(result, sync)
    // The last writes were deletes of nothing.
    if (this.draft.continues) log.appender.endBatch()
    return commits.resolveWith(result, sync)
  }

  /** Appends one batch of another store's, `bytes` long, with its own versions and times. */
  replicate(records: Iterable<RecordView>, bytes: number): void {
    const { contents, log } = this
    log.reserve(bytes, 0)
    try {
      for (const record of records) {
        const key = contents.key.loadFrom(record.block, record.keyStart, record.keySize)
        const shard = contents.directory.shardFor(key)
        record.toDraft(this.draft)
        this.append(shard, shard.find(key), key, record.version)
      }
    } catch (error) {
      throw log.abort(error)
    }
  }

  /** 0 for a key that is absent. */
  private versionOf(shard: Shard, posting: number): number {
    return locateCurrent(this.contents, shard, posting, this.current) ? this.current.version : 0
  }

  private describe(
    type: RecordType,
    shard: Shard,
    posting: number,
    key: Key,
    time: number,
    expiresAt: number,
  ): void {
    const { draft, current } = this
    draft.type = type
    draft.continues = false
    draft.timestamp = time
    draft.expiresAt = expiresAt
    draft.key = key.block
    draft.keyStart = 0
    draft.keySize = key.size
    draft.previous = UNLINKED
    if (!this.contents.retention.enabled) return
    if (posting !== NO_POSTING) shard.postings.read(posting, current)
    draft.previous = posting === NO_POSTING ? 0 : current.version
  }

  private appendStaged(batch: Batch, staged: Staged, continues: boolean): void {
    const { contents, draft } = this
    const key = batch.loadKey(staged, contents.key)
    const shard = contents.directory.shardFor(key)
    const posting = shard.find(key)
    if (staged.value === undefined) {
      if (this.versionOf(shard, posting) === 0) return
      draft.clearValue()
    } else {
      draft.value = staged.value
      draft.valueType = staged.valueType
      draft.valueSize = staged.valueSize
    }
    const type = staged.value === undefined ? RecordType.Tombstone : RecordType.Put
    this.describe(type, shard, posting, key, batch.time, staged.expiresAt)
    draft.continues = continues
    this.append(shard, posting, key, contents.timeline.version + 1)
  }

  private appendAlone(shard: Shard, posting: number, key: Key, sync: boolean | undefined): Promise<boolean> {
    const { log } = this
    log.reserve(this.draft.size, 1)
    try {
      this.append(shard, posting, key, this.contents.timeline.version + 1)
    } catch (error) {
      throw log.abort(error)
    }
    return this.commits.join(sync)
  }

  private append(shard: Shard, posting: number, key: Key, version: number): void {
    const { contents, draft, write } = this
    const { appender } = this.log
    const { location } = write
    const isPut = draft.type === RecordType.Put
    contents.timeline.version = draft.version = location.version = version
    location.partition = appender.partition.id
    location.offset = appender.append(draft)
    location.size = appender.pending.size - location.offset
    location.expiresAt = draft.expiresAt
    location.standing = isPut ? Standing.Present : Standing.Deleted
    write.timestamp = draft.timestamp
    write.previous = draft.previous
    draft.clearValue()

    contents.directory.apply(shard, posting, key, write)
    this.undoLog.add(location.offset, contents.directory.replaced)
    if (isPut) contents.context.operations.puts++
    else contents.context.operations.deletes++
  }
}
