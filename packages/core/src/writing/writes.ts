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
import { Batch, deadlineOf, DELETE_RULES, PUT_RULES, WRITE_RULES } from './staged.js'
import type { UndoLog } from './undo-log.js'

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
    const batch = Batch.of(operations, this.contents.expiry.now().time)
    this.contents.context.operations.batches++
    return this.commit(batch, undefined, sync)
  }

  /** Resolves to `result`. A delete of a key that is absent by then writes nothing. */
  commit<T>(batch: Batch, result: T, sync: boolean | undefined): Promise<T> {
    const { contents, draft, log } = this
    if (batch.writes.length === 0) return this.commits.settle(result, sync)
    log.reserve(batch.bytes, batch.writes.length)
    const versionBefore = contents.timeline.version
    try {
      for (const { key: keyInput, value, valueType, valueSize, expiresAt } of batch.writes) {
        const key = contents.key.load(keyInput)
        const shard = contents.directory.shardFor(key)
        const posting = shard.find(key)
        if (value === undefined) {
          if (this.versionOf(shard, posting) === 0) continue
          draft.clearValue()
        } else {
          draft.value = value
          draft.valueType = valueType
          draft.valueSize = valueSize
        }
        this.describe(
          value === undefined ? RecordType.Tombstone : RecordType.Put,
          shard,
          posting,
          key,
          batch.time,
          expiresAt,
        )
        draft.continues = true
        this.append(shard, posting, key, contents.timeline.version + 1)
      }
    } catch (error) {
      throw log.abort(error)
    }
    if (contents.timeline.version === versionBefore) return this.commits.settle(result, sync)
    log.appender.endBatch()
    return this.commits.join(sync).then(() => result)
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
    draft.key = key.bytes
    draft.keySize = key.size
    draft.previous = UNLINKED
    if (!this.contents.retention.enabled) return
    if (posting !== NO_POSTING) shard.postings.read(posting, current)
    draft.previous = posting === NO_POSTING ? 0 : current.version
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
