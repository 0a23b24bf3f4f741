import { CRC_BYTES, damaged, displaced, isDisplaced } from '@firkin/base'
import { type File, type Folder, PARTITION_HEADER_BYTES, partitionName, TailChecksum } from '@firkin/files'
import { HEADER_BYTES, isAfter, type Position } from '@firkin/record'
import {
  findManifest,
  type Manifest,
  noStore,
  readManifestHead,
  requireFinishedReplica,
} from '../checkpoint/index.js'
import type { Partition } from '../partitions/index.js'
import { type Job, sum } from '../runtime/index.js'
import { beginAttempt } from './access.js'
import { Contents, type Recovered } from './contents.js'
import type { Context } from './context.js'
import { TailBuffer } from './tail-buffer.js'

/**
 * Unread bytes past this many are more than the zeros that a writer pads the log with, and so are an unfinished batch.
 */
const LONG_TAIL_BYTES = 1024 * 1024
/**
 * Only one poll in this many checks the directory: that costs more than checking the log, and few writes add a file.
 */
const POLLS_PER_DIRECTORY = 4
/** Each pass of a guest's load reads what was written during the one before, so little is left for the next read. */
const LOAD_PASSES = 3
/** A replay of this much log counts as cheap. Even an idle writer may leave as much out of its last checkpoint. */
const SHORT_REPLAY_BYTES = 1024 * 1024

/** Scratch space for the bytes around the log's end: the last record's CRC, and the next one's header. */
const edge = Buffer.alloc(CRC_BYTES + HEADER_BYTES)

/** Where the log ends, as a shared store's owner has reported it. No write before there will be undone. */
export interface LogEnd extends Position {
  /** New with each owner. */
  ownerId: string
}

/** What a guest knows of the owner of its store. */
export interface Owner {
  storeId: string
  /** The same object for as long as the log does not grow. `undefined` while no owner keeps this guest informed. */
  logEnd(): LogEnd | undefined
}

type FoundManifest = NonNullable<ReturnType<typeof findManifest>>

/** What a follower has loaded from one checkpoint, and the checks that the store's files still continue it. */
export class FollowerState {
  private readonly folder: Folder
  /** The manifest that was loaded. `found` is the newest one that has been seen since. */
  private readonly loaded: Manifest
  private readonly buffer: TailBuffer
  /** The last end of the log that an owner reported, and that this follower has read exactly up to. */
  private confirmed: LogEnd | undefined
  /** Whether that owner has kept this guest informed ever since, so that the files need no check. */
  private areFilesTrusted = false
  /** How far into the log the files are checked for being overwritten, as by a restore with `cp`. See `watch`. */
  private watched: Position
  /** The newest partition that an owner has named, and that has been looked for since. */
  private discoveredId = 0
  /** What `tornTail` gave when the files were last read to their end. */
  private lastTornTail: string | undefined
  private readonly lastEdge = Buffer.alloc(edge.length)
  private lastStamp: string | undefined
  private polls = 0

  /** A guest stays in the directory that it opened. A reader looks the path up again for each state that it loads. */
  private constructor(
    readonly contents: Contents,
    private found: FoundManifest,
    private readonly isGuest: boolean,
    private readonly context: Pick<Context, 'cache' | 'budget'>,
  ) {
    const { partitions } = contents
    this.folder = partitions.files.folder
    this.loaded = found.manifest
    this.buffer = new TailBuffer(contents, context.cache)
    this.watched = { partition: found.manifest.activeId, offset: 0 }
    partitions.files.isGuest = isGuest
  }

  /**
   * Loads the newest checkpoint, and the log since. It starts over if the writer replaces files under it. If it can, it
   * takes over the caches of `old`. `old` stays readable without them.
   */
  static *load(context: Context, owner: Owner | undefined, old?: FollowerState): Job<FollowerState> {
    for (let attempt = 1; ; attempt++) {
      const { folder, isStale, confirm } = beginAttempt(context.folder, attempt, !!owner)
      let loaded: FollowerState | undefined
      try {
        if (!owner) requireFinishedReplica(folder)
        const found = findManifest(folder)
        if (owner && found?.manifest.storeId !== owner.storeId)
          throw displaced(folder.path, 'was emptied or replaced')
        if (!found) throw noStore(folder)
        const readLog = (contents: Contents): Job<FollowerState> =>
          new FollowerState(contents, found, !!owner, context).readFirst(
            owner,
            attempt === 1 ? old : undefined,
          )
        return (loaded = yield* Contents.loadBeside(context, folder, found.manifest, { confirm, readLog }))
      } catch (error) {
        if (!isStale() && !(isDisplaced(error) && attempt === 1)) throw error
      } finally {
        if (!owner && !loaded) folder.close()
      }
    }
  }

  /**
   * Whether a guest should move to the owner's newest checkpoint. It must then read the log since that checkpoint a second
   * time, which under heavy writing may be as long as the log that the checkpoint covers. So while memory allows, it waits
   * for a checkpoint that covers three quarters of what it has read.
   */
  get isWorthReloading(): boolean {
    if (!this.isOutdated) return false
    const cheapBytes = Math.max(SHORT_REPLAY_BYTES, this.bytesSince(this.loaded) / 4)
    const { isDamaged } = this.contents.directory
    return isDamaged || this.hasUsedMemory(7 / 8) || this.bytesSince(this.found.manifest) <= cheapBytes
  }

  /**
   * Applies what was appended to the log, up to `end` or else as far as the files go. Returns `false` if the store must
   * be loaded again: the files have changed in another way, a checkpoint is ahead of this follower, or there is a newer
   * checkpoint and the table has outgrown `indexMemory`.
   */
  *readOn(end: LogEnd | undefined): Job<boolean> {
    const { tail, timeline } = this.contents
    try {
      this.areFilesTrusted &&= end?.ownerId === this.confirmed?.ownerId
      if ((!end || this.hasUsedMemory(1)) && this.isOutdated) return false
      if (!this.areFilesTrusted && !this.isInPlace()) return false
      for (const steps = end ? this.readTo(end) : this.readFiles(); !steps.next().done;) {
        yield
        if (this.isOutdated && this.found.manifest.version > timeline.version) return false
      }
      return end ? !isAfter(end, tail.end) : !this.isOutdated
    } catch (error) {
      if (isDisplaced(error) || this.isOutdated) return false
      throw error
    }
  }

  /** Whether there is nothing to read until the owner names another end. */
  isConfirmedBy(end: LogEnd | undefined): boolean {
    return this.areFilesTrusted && this.confirmed === end
  }

  /** Makes the next `readOn` trust nothing that an earlier one found out about the files. */
  checkFilesAgain(): void {
    this.areFilesTrusted = false
    this.lastTornTail = undefined
  }

  /** Whether the end of the log looks different from last time. */
  seesLogChange(): boolean {
    const { file, size } = this.contents.partitions.active
    file.peek(edge.fill(0), size - CRC_BYTES)
    if (edge.equals(this.lastEdge)) return false
    this.lastEdge.set(edge)
    return true
  }

  /** Whether the names at the path may have changed since last time. */
  seesDirectoryChange(): boolean {
    if (this.polls++ % POLLS_PER_DIRECTORY !== 0) return false
    const { lastStamp } = this
    this.lastStamp = this.folder.stamp
    return this.lastStamp !== lastStamp
  }

  /** Whether this state is a later one of the store that `old` read, and not of another store or a diverged copy. */
  continues(old: FollowerState): boolean {
    const { identity, partitions, timeline } = this.contents
    const before = old.contents
    const { active, files } = before.partitions
    if (identity.storeId !== before.identity.storeId) return false
    if (old.areFilesTrusted && old.confirmed?.ownerId === this.confirmed?.ownerId) return true
    // Between two owners a guest may read a write that is then undone, before any epoch says so.
    if (old.isGuest && [old.confirmed, before.tail.synced].every((at) => !at || isAfter(before.tail.end, at)))
      return true
    // A new epoch that begins before `old` ended has taken versions back. Feeds learn that from the epoch itself.
    const known = before.timeline.epochs.at(-1)?.base ?? 0
    if (timeline.epochs.some(({ after, base }) => base > known && after < before.timeline.version))
      return true
    if (partitions.has(active.id)) return before.tail.isIntactIn(partitions.get(active.id).file)

    // A merge may have replaced the partition in which `old` stopped. The files that both states list must then be the
    // same.
    const kept = before.partitions.list().filter(({ id }) => partitions.has(id))
    return (
      old.isAtPath &&
      timeline.version >= before.timeline.version &&
      partitions.active.id > active.id &&
      (!files.isOpen(active.id) || before.tail.isIntactIn(active.file)) &&
      kept.every(
        (partition) =>
          this.folder.has(partitionName(partition.id), partition.file) ||
          isCompressionOf(partitions.get(partition.id).file, partition),
      )
    )
  }

  /** The contents as a writer takes them over. The caller holds the lock, and has read the files to their end. */
  asRecovered(): Recovered {
    const { contents } = this
    const { partitions, tail } = contents
    const { manifest } = this.found
    partitions.nextId = Math.max(partitions.nextId, manifest.nextId)
    tail.bytes = this.bytesSince(manifest)
    return contents.asRecovered(manifest)
  }

  /** Closes a reader's directory. Its contents have all their files open, and stay readable. */
  closeFolder(): void {
    if (!this.isGuest) this.folder.close()
  }

  private get isAtPath(): boolean {
    return this.isGuest || this.folder.isAtPath
  }

  /** Whether the writer has a checkpoint with other files than these, or these are damaged. */
  private get isOutdated(): boolean {
    return this.contents.directory.isDamaged || this.newestManifest()?.layout !== this.loaded.layout
  }

  /** Whether a full table has taken the index past this share of `indexMemory`. */
  private hasUsedMemory(share: number): boolean {
    const { directory } = this.contents
    return directory.isTableFull && directory.memoryBytes > share * this.context.budget.bytes
  }

  /** How much has been read of the log that follows a checkpoint. */
  private bytesSince({ partitions, activeId }: Manifest): number {
    const listed = new Map(partitions.map(({ id, size }) => [id, size]))
    const newer = this.contents.partitions.list().filter(({ id }) => id >= activeId)
    return sum(newer, ({ id, size }) => size - (listed.get(id) ?? 0))
  }

  /** The manifest in force. This reads only its first line, unless that has changed. */
  private newestManifest(): Manifest | undefined {
    if (!this.isAtPath) return undefined
    if (readManifestHead(this.folder) === this.found.head) return this.found.manifest
    const found = findManifest(this.folder)
    this.found = found ?? this.found
    // After a close, no mark in the log says how far it is synced.
    if (found?.manifest.layout === this.loaded.layout) this.contents.tail.noteSynced(found.manifest.synced)
    return found?.manifest
  }

  /** Whether every partition can still be read, and what has been read of the log is still there. */
  private isInPlace(): boolean {
    const { folder } = this
    const { partitions, tail } = this.contents
    const { active, files } = partitions
    return (
      files.canRead(partitions.list().map(({ id }) => id)) &&
      folder.has(partitionName(active.id), active.file) &&
      tail.isIntactIn(active.file) &&
      !tail.isDisowned
    )
  }

  /** Reads the log that follows the checkpoint, and ends the load. */
  private *readFirst(owner: Owner | undefined, old: FollowerState | undefined): Job<FollowerState> {
    const { tail, partitions } = this.contents
    // A guest need not have every file open, so it leaves this check to the owner.
    for (const partition of owner ? [] : partitions.list())
      if (partition !== partitions.active) yield watch(partition, partition.size)
    if (old) yield* this.inheritFrom(old, owner)
    for (let pass = 0; pass < LOAD_PASSES; pass++) {
      const end = owner?.logEnd()
      if (!end) {
        yield* this.readFiles()
        break
      }
      // The index names records as far as the log was synced, which may be past the last end that a dead owner
      // reported.
      const goal = isAfter(tail.synced, end) ? { ...tail.synced, ownerId: '' } : end
      yield* this.readTo(goal)
      if (isAfter(goal, tail.end))
        throw damaged(partitions.active.path, partitions.active.size, 'the log breaks off')
    }
    this.watchSynced()
    return this
  }

  /** Reads the log exactly as far as `old` has. There the two have the same keys, so the caches of one hold for the other. */
  private *inheritFrom(old: FollowerState, owner: Owner | undefined): Job {
    const { contents } = this
    const before = old.contents
    const { directory, sweeper, expiry } = contents
    if (before.identity.storeId !== contents.identity.storeId || before.directory.hasDroppedCache) return
    if (isAfter(contents.tail.end, before.tail.end)) return
    // Filling a cache that is about to be replaced would be much of the replay's cost.
    if (!directory.hasWholeCache) directory.dropCache()
    yield* this.drawLevelWith(before, owner)
    if (this.isLevelWith(before)) yield* sweeper.sweepThrough(expiry.now().time)
    yield* this.drawLevelWith(before, owner)
    if (this.isLevelWith(before)) {
      old.buffer.drop()
      contents.inheritCaches(before)
    }
    directory.shareOutMemory()
  }

  /**
   * Reads the log as far as `other` has. A guest's reads advance that whenever this yields, perhaps by more than one
   * slice can read. So this yields only when it has read twice as much as they have, and is sure to catch up.
   */
  private *drawLevelWith(other: Contents, owner: Owner | undefined): Job {
    const { tail, partitions, timeline } = this.contents
    const [start, othersStart] = [timeline.version, other.timeline.version]
    while (isAfter(other.tail.end, tail.end)) {
      const end = owner?.logEnd()
      if ((end && isAfter(other.tail.end, end)) || !this.digestTowards(other.tail.end)) return
      const isGaining = timeline.version - start >= 2 * (other.timeline.version - othersStart)
      if (isGaining && isAfter(other.tail.end, tail.end)) yield
      if (!tail.isIntactIn(partitions.active.file) || tail.isDisowned)
        throw displaced(partitions.active.path, 'was overwritten')
    }
  }

  /** Whether other contents end in the same record of the same file as these. */
  private isLevelWith({ partitions, timeline, tail }: Contents): boolean {
    const { id, size, file } = this.contents.partitions.active
    return (
      partitions.active.id === id &&
      partitions.active.size === size &&
      timeline.version === this.contents.timeline.version &&
      partitions.files.isOpen(id) &&
      this.folder.has(partitionName(id), partitions.active.file) &&
      tail.isIntactIn(file)
    )
  }

  /** Applies one step of the log before `end`. Returns `false` if the log breaks off. */
  private digestTowards(end: Position): boolean {
    const { tail, partitions } = this.contents
    this.buffer.drop()
    // A header that was read before the owner named its partition may have been cut off and written anew since.
    if (end.partition > Math.max(this.discoveredId, partitions.active.id)) tail.discover(this.folder.list())
    this.discoveredId = end.partition
    return tail.next(end) !== undefined
  }

  /** Reads up to where the owner says that the log ends, and stops short if the log breaks off. */
  private *readTo(end: LogEnd): Job {
    const { tail, partitions } = this.contents
    while (isAfter(end, tail.end)) {
      const isBuffered = end.partition === partitions.active.id && this.buffer.readTowards(end.offset)
      if (!isBuffered && !this.digestTowards(end)) break
      if (isAfter(end, tail.end)) yield
    }
    this.areFilesTrusted = !isAfter(tail.end, end) && !isAfter(end, tail.end)
    if (this.areFilesTrusted) this.confirmed = end
  }

  /** Reads as far as the files go. The writer may yet undo the last of it, which `isInPlace` then notices. */
  private *readFiles(): Job {
    const { tail, partitions } = this.contents
    const names = this.folder.list()
    const torn = this.tornTail(names)
    if (torn !== undefined && torn === this.lastTornTail) return
    this.areFilesTrusted = false
    this.buffer.drop()
    tail.discover(names)
    for (const steps = tail.readToEnd(); !steps.next().done;) {
      yield
      if (!tail.isIntactIn(partitions.active.file)) throw displaced(partitions.active.path, 'was overwritten')
    }
    this.lastTornTail = torn
    this.watchSynced()
  }

  /**
   * A fingerprint of the unread end of the log, if that is long. It spares each poll from reading again a batch that a
   * dead writer left unfinished.
   */
  private tornTail(names: string[]): string | undefined {
    const { id, file, size } = this.contents.partitions.active
    const fileSize = file.size()
    if (fileSize - size < LONG_TAIL_BYTES) return undefined
    return [id, size, fileSize, file.readBytes(size, HEADER_BYTES).toString('hex'), ...names].join()
  }

  private watchSynced(): void {
    const { watched } = this
    const { tail, partitions } = this.contents
    const synced = isAfter(tail.synced, tail.end) ? tail.end : tail.synced
    if (!isAfter(synced, watched)) return
    for (const partition of partitions.list()) {
      if (partition.id >= watched.partition && partition.id <= synced.partition)
        watch(partition, partition.id === synced.partition ? synced.offset : partition.size)
    }
    this.watched = synced
  }
}

/** No writer takes back what is synced. So reads fail if the bytes before `end` change, as under a restore with `cp`. */
function watch({ file }: Partition, end: number): void {
  file.monitor.expect(TailChecksum.of(file, Math.max(end, PARTITION_HEADER_BYTES)))
}

function isCompressionOf(file: File, plain: Partition): boolean {
  return file.framed !== undefined && TailChecksum.of(plain, plain.size).isIntactIn(file)
}
