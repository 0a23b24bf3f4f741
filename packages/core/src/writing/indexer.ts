import { Key, RecordType, RecordView, UNLINKED } from '@firkin/record'
import type { Write } from '../directory/key-directory.js'
import { Location, Standing } from '../directory/location.js'
import type { Contents } from '../engines/contents.js'
import type { Appender } from '../log/appender.js'
import { UndoLog } from './undo-log.js'

/** As many lookups as the processor can usefully wait for at once. */
export const PREFETCH_KEYS = 32

/**
 * Points the key directory at the records that were appended, a few dozen at a time. Most of a lookup is waiting for
 * memory, and those of a few dozen keys can wait together. Nobody sees the lag: the directory catches up before any
 * key is looked up or counted, and before the records are written.
 */
export class Indexer {
  private readonly offsets = new Int32Array(PREFETCH_KEYS)
  private readonly hashes = new Int32Array(PREFETCH_KEYS)
  private count = 0

  private readonly undoLog: UndoLog
  /** Not `contents.key`, which the lookup that is waiting for this may have loaded. */
  private readonly key: Key
  private readonly record = new RecordView()
  private readonly write: Write = { location: new Location(), timestamp: 0, previous: UNLINKED }

  constructor(
    private readonly contents: Contents,
    private readonly appender: Appender,
  ) {
    this.key = new Key(contents.identity.secret)
    this.undoLog = new UndoLog(contents, this.key)
  }

  /** For the record that was just appended. Its key's shard must be loaded. */
  add(offset: number, hash: number): void {
    const { directory } = this.contents
    this.offsets[this.count] = offset
    this.hashes[this.count] = hash
    directory.isBehind = directory.changed = true
    if (++this.count === PREFETCH_KEYS) this.catchUp()
  }

  /** If this throws, the log must be aborted. */
  catchUp(): void {
    const { count, offsets, hashes } = this
    if (count === 0) return
    this.forgetWaiting()
    if (count > 1) this.contents.directory.prefetchKeys(hashes, count)
    for (let index = 0; index < count; index++) this.apply(offsets[index], hashes[index])
  }

  noteWritten(): void {
    this.undoLog.clear()
  }

  /** Takes back every record that is not written. They must still be in the appender's block. */
  undo(): void {
    this.forgetWaiting()
    this.undoLog.undo(this.appender)
  }

  private forgetWaiting(): void {
    this.count = 0
    this.contents.directory.isBehind = false
  }

  private apply(offset: number, hash: number): void {
    const { appender, record, write } = this
    const { directory } = this.contents
    const { location } = write
    record.readHeader(appender.block, offset - appender.blockOffset)
    location.partition = appender.partition.id
    location.offset = offset
    location.size = record.size
    location.version = record.version
    location.expiresAt = record.expiresAt
    location.standing = record.type === RecordType.Put ? Standing.Present : Standing.Deleted
    write.timestamp = record.timestamp
    write.previous = record.previous

    const key = this.key.loadHashed(record.block, record.keyStart, record.keySize, hash)
    const shard = directory.shardFor(key)
    this.undoLog.makeRoom()
    directory.apply(shard, shard.find(key), key, write)
    this.undoLog.add(offset, directory.replaced)
  }
}
