/**
 * Notices when a store's files are removed or replaced while they are in use, as by `rm -r` or by a restore with `cp`.
 * The system goes on taking writes and syncs for such files, so without these checks a write would resolve and be lost.
 *
 * `DirectoryMonitor` asks whether the directory still has the store, and `FileMonitor` asks whether one open file is still the store's. Both
 * throw `FIRKIN_IO`, with `ESTALE` as the cause.
 */
import { dirname } from 'node:path'
import { displaced, errnoOf, ignoringFailure, ioFailure } from '@firkin/base'
import type { DirectoryHandle } from './directory-handle.js'
import { type FileSystem, fingerprintOf, type OpenMode, pathWithin } from './file-system.js'
import { type Readable, TailChecksum } from './tail-checksum.js'

/** A check costs more than a small write. So a burst of writes has one check, and a busy writer one this often. */
const CHECK_INTERVAL_MS = 10
/** Longer than one tick of the clock that dates a change to a directory. */
const TICK_MS = 10
/** This much of a file's start identifies it: it has a manifest's CRC, or a partition's header. */
const HEAD_BYTES = 64

/** A file that only the directory's writer may change, such as the manifest. */
interface Sentinel {
  name: string
  /** This and `head` are `undefined` while the file does not exist. */
  fingerprint: string | undefined
  head: string | undefined
  /** Set while the writer itself is replacing or removing the file. `head` is what it will start with. */
  change?: { head: string | undefined }
}

/** A directory keeps its inode when it is emptied or copied over, so a writer also watches one sentinel file in it. */
export class DirectoryMonitor {
  /** The tail checksums of the files that have been written, by name. */
  readonly tails = new Map<string, TailChecksum>()
  private sentinel: Sentinel | undefined
  private checkedAt = -Infinity

  /** `openUnmonitored` opens a file for reading. With `asStored`, it is neither decrypted nor inflated. */
  constructor(
    private readonly fs: FileSystem,
    readonly handle: DirectoryHandle,
    private readonly openUnmonitored: (name: string, asStored: boolean) => Readable & { close(): void },
  ) {}

  watch(name: string): void {
    const fingerprint = this.fingerprintOf(name)
    this.sentinel = { name, fingerprint, head: fingerprint && this.headOf(name) }
  }

  stopWatching(): void {
    this.sentinel = undefined
    this.tails.clear()
  }

  /** Throws if the directory is gone, or its contents have been replaced. */
  confirm(): void {
    this.handle.confirm()
    if (this.sentinel && !this.isIntact(this.sentinel))
      throw displaced(pathWithin(this.handle.path, this.sentinel.name), 'was removed or replaced')
  }

  /** Whether the contents have been replaced. Every read asks, so a good answer is trusted for a moment. */
  seemsReplaced(): boolean {
    if (!this.sentinel) return false
    const now = this.fs.elapsed()
    if (now - this.checkedAt < CHECK_INTERVAL_MS) return false
    if (!this.isIntact(this.sentinel)) return true
    this.checkedAt = now
    return false
  }

  /** Runs the writer's own `change`, which renames the file `successor` over the file `name`, or else removes that. */
  async allow(name: string, change: () => Promise<void> | void, successor?: string): Promise<void> {
    const { sentinel } = this
    if (sentinel?.name !== name) return change()
    const head = successor && this.headOf(successor)
    sentinel.change = { head }
    try {
      await change()
      sentinel.head = head
      const fingerprint = this.fingerprintOf(name)
      // The directory's contents may have been replaced during the wait.
      if (!this.startsOtherwise(name, [head])) sentinel.fingerprint = fingerprint
    } finally {
      sentinel.change = undefined
    }
  }

  /**
   * Costs one `stat`, unless the sentinel has been touched. If it then starts as before, the cause may be a `chmod`, or
   * a copy that was taken since the sentinel was written. The tail checksums of the files written since tell those two
   * apart.
   */
  private isIntact(sentinel: Sentinel): boolean {
    if (sentinel.change) return !this.startsOtherwise(sentinel.name, [sentinel.head, sentinel.change.head])
    const fingerprint = this.fingerprintOf(sentinel.name)
    if (fingerprint === sentinel.fingerprint) return true
    if ((fingerprint && this.headOf(sentinel.name)) !== sentinel.head) return false
    for (const [name, tail] of this.tails)
      if (!this.fingerprintOf(name) || !this.inspect(name, false, (file) => tail.isIntactIn(file)))
        return false
    sentinel.fingerprint = fingerprint
    return true
  }

  /** A file that cannot be read, as in the middle of a rename, proves nothing. */
  private startsOtherwise(name: string, heads: (string | undefined)[]): boolean {
    const head = ignoringFailure(() => this.headOf(name))
    return head !== undefined && !heads.includes(head)
  }

  private headOf(name: string): string {
    const bytes = Buffer.alloc(HEAD_BYTES)
    const count = this.inspect(name, true, (file) => file.read(bytes, 0, HEAD_BYTES, 0))
    return bytes.toString('latin1', 0, count)
  }

  private inspect<T>(name: string, asStored: boolean, read: (file: Readable) => T): T {
    const file = this.openUnmonitored(name, asStored)
    try {
      return read(file)
    } finally {
      file.close()
    }
  }

  private fingerprintOf(name: string): string | undefined {
    try {
      return fingerprintOf(this.fs.status(pathWithin(this.handle.route, name)))
    } catch (cause) {
      if (errnoOf(cause) === 'ENOENT') return undefined
      throw ioFailure('find', pathWithin(this.handle.path, name), cause)
    }
  }
}

/** What a `FileMonitor` may ask of its file. None of these calls is itself monitored. */
export interface MonitoredFile extends Readable {
  path: string
  size(): number
  links(): number
}

/** A `File` calls its monitor around each read, write and sync. Without a `directory`, only a removal is noticed. */
export class FileMonitor {
  /** Follows this process's own writes to the file. */
  readonly tail = new TailChecksum()
  /** Whether a read has found that the file lost the checksum that was given to `expect`. */
  wasOverwritten = false

  private readonly countsLinks: boolean
  private isUnwritten: boolean
  private checkedAt = -Infinity
  private isCheckedSinceTail = true
  private expected: TailChecksum | undefined
  private expectedCheckedAt = -Infinity
  private linksCheckedAt = -Infinity
  private directoryFingerprint: string | undefined
  private directoryChangedAt = 0

  constructor(
    private readonly fs: FileSystem,
    private readonly file: MonitoredFile,
    private readonly mode: OpenMode,
    private readonly directory: DirectoryMonitor | undefined,
  ) {
    this.isUnwritten = mode === 'create'
    this.countsLinks = mode !== 'read' && file.links() > 0
  }

  /** Makes reads fail from now on if the file, which another process writes, loses this checksum. */
  expect(tail: TailChecksum): void {
    this.expected = tail
  }

  /** A read that has waited for the thread pool is always checked, since the check costs little beside that. */
  afterRead(hasWaited: boolean): void {
    const { expected, file, fs } = this
    if (expected && (hasWaited || fs.elapsed() - this.expectedCheckedAt >= CHECK_INTERVAL_MS)) {
      this.expectedCheckedAt = -Infinity
      if (!expected.isIntactIn(file)) {
        this.wasOverwritten = true
        throw displaced(file.path, 'was overwritten')
      }
      this.expectedCheckedAt = fs.elapsed()
    }
    // Nobody can overwrite a file that has lost its name, so such a file is still good to read.
    if (this.mode === 'read' && this.directory?.seemsReplaced() && file.links() > 0)
      throw displaced(dirname(file.path), 'was moved or overwritten')
  }

  beforeWrite(position: number, length: number): void {
    this.checkIfDue()
    this.isUnwritten = false
    this.tail.forgetWithin(position, position + length)
  }

  /**
   * The tail checksum moves to a later write only after a check. Otherwise a write into an overwritten file would hide
   * the overwriting.
   */
  afterWrite(bytes: Uint8Array, start: number, length: number, position: number): void {
    const mayMove = this.directory && (this.isCheckedSinceTail || !this.tail.isSet)
    if (mayMove && this.tail.set(bytes, start, length, position)) this.isCheckedSinceTail = false
  }

  beforeTruncate(size: number): void {
    this.check()
    this.tail.forgetWithin(size, Infinity)
  }

  /** Every sync checks for a removal, so that no write resolves as durable in a file that has no name. */
  atSync(): void {
    if (this.countsLinks && this.mayHaveLostName() && this.file.links() === 0) {
      this.linksCheckedAt = -Infinity
      throw displaced(this.file.path, 'was removed')
    }
    this.checkIfDue()
  }

  /**
   * A file keeps its name while nothing changes in its directory, so this asks the directory first. Asking the file at
   * every sync would slow a run of syncs by a third: once a file's times have been read, Linux dates its next write
   * exactly, and the next sync has an inode to write too.
   */
  private mayHaveLostName(): boolean {
    const status = this.directory?.handle.status
    if (!status) return true
    const [fingerprint, now] = [fingerprintOf(status), this.fs.elapsed()]
    if (fingerprint !== this.directoryFingerprint) {
      this.directoryFingerprint = fingerprint
      this.directoryChangedAt = now
    }
    // A second change within one tick leaves the fingerprint as it was, and some file systems have a coarser clock still.
    if (this.linksCheckedAt - this.directoryChangedAt >= TICK_MS && now - this.linksCheckedAt < TICK_MS)
      return false
    this.linksCheckedAt = now
    return true
  }

  private checkIfDue(): void {
    if (this.directory && this.fs.elapsed() - this.checkedAt >= CHECK_INTERVAL_MS) this.check()
  }

  private check(): void {
    if (!this.directory) return
    this.checkedAt = -Infinity
    this.directory.confirm()
    if (this.isUnwritten ? this.file.size() > 0 : !this.tail.isIntactIn(this.file))
      throw displaced(this.file.path, 'was overwritten')
    this.checkedAt = this.fs.elapsed()
    this.isCheckedSinceTail = true
  }
}
