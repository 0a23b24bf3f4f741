import { asFirkinError, type FirkinError } from '@firkin/base'
import { type HashSecret, Key, RecordType, RecordView, shardOf, UNLINKED } from '@firkin/record'
import type { Tail } from '../partitions/index.js'
import type { Lifetime } from '../runtime/index.js'
import type { Pins } from '../time/index.js'
import type { KeyDirectory, Write } from './key-directory.js'
import { Location, Standing } from './location.js'
import { UndoLog } from './undo-log.js'

/** As many lookups as the processor can usefully wait for at once. */
export const PREFETCH_KEYS = 32

/**
 * The records that are in the log's block and not yet in a file. They reach the shards a few dozen at a time: most of
 * a lookup is waiting for memory, and those of a few dozen keys can wait together. Nobody sees the lag, because the
 * directory catches up before any key is looked up or counted. Until they are written, they can be taken back.
 */
export class PendingWrites {
  /** How many have yet to reach the shards. They are all in one tail. */
  waiting = 0
  private tail: Tail | undefined = undefined
  private readonly starts = new Int32Array(PREFETCH_KEYS)
  private readonly hashes = new Int32Array(PREFETCH_KEYS)
  /** The shards could not take one. All have been taken back, which the log has yet to hear. */
  private failure: FirkinError | undefined = undefined

  private readonly undoLog = new UndoLog()
  private readonly key: Key
  private readonly record = new RecordView()
  private readonly write: Write = { location: new Location(), timestamp: 0, previous: UNLINKED }

  constructor(
    private readonly directory: KeyDirectory,
    private readonly pins: Pins,
    private readonly lifetime: Lifetime,
    secret: HashSecret,
  ) {
    this.key = new Key(secret)
  }

  /** No write below this version can be taken back. */
  get firstVersion(): number {
    return this.undoLog.firstVersion
  }

  /** For the record that was just appended. If this throws, the log must be aborted. */
  add(tail: Tail, start: number, hash: number): void {
    if (this.failure) throw this.failure
    this.tail = tail
    this.starts[this.waiting] = start
    this.hashes[this.waiting] = hash
    if (++this.waiting === PREFETCH_KEYS) this.requireApplied()
  }

  catchUp(): void {
    try {
      this.applyWaiting()
    } catch (error) {
      this.takeBack((this.failure = asFirkinError(error, 'A write')))
      if (this.lifetime.broken) throw this.lifetime.broken
    }
  }

  /** Before the records go to a file, or the log to another tail. If this throws, the log must be aborted. */
  requireApplied(): void {
    if (this.waiting > 0) this.catchUp()
    if (this.failure) throw this.failure
  }

  /** The records up to this version are in their file. */
  confirm(version: number): void {
    this.undoLog.forgetThrough(version)
  }

  /** Takes back all the others. They must still be in their blocks. */
  abort(error: FirkinError): void {
    this.takeBack(error)
    this.failure = undefined
  }

  private applyWaiting(): void {
    const { directory, waiting, starts, hashes, key, record, write, undoLog } = this
    const { block, blockOffset, partition } = this.tail!
    const { location } = write
    this.waiting = 0
    this.tail = undefined
    if (waiting > 1) directory.prefetchKeys(hashes, waiting)
    for (let index = 0; index < waiting; index++) {
      record.readHeader(block, starts[index])
      location.partition = partition.id
      location.offset = blockOffset + record.start
      location.size = record.size
      location.version = record.version
      location.expiresAt = record.expiresAt
      location.standing = record.type === RecordType.Put ? Standing.Present : Standing.Deleted
      write.timestamp = record.timestamp
      write.previous = record.previous
      if (index === 0) undoLog.makeRoom(waiting, block, location.version)

      key.loadHashed(block, record.keyStart, record.keySize, hashes[index])
      const shard = directory.shardAt(shardOf(key.hash))
      directory.apply(shard, shard.find(key), key, write)
      undoLog.add(location.version, record.start, directory.replaced)
    }
  }

  private takeBack(error: FirkinError): void {
    const { directory, record, key, lifetime } = this
    this.waiting = 0
    this.pins.revokeFrom(this.firstVersion, error)
    try {
      if (lifetime.broken) return
      this.undoLog.unwind((block, start, replaced) => {
        record.readHeader(block, start)
        directory.undo(key.loadFrom(block, record.keyStart, record.keySize), record.version, replaced)
      })
    } catch (cause) {
      lifetime.breakDown(cause)
    }
  }
}
