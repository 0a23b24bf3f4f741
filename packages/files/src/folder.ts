import { dirname } from 'node:path'
import { assert, attemptIo, delay, errnoOf, ignoringFailure, ioFailure } from '@firkin/base'
import { type DirectoryAddress, DirectoryHandle } from './directory-handle.js'
import { partitionIdOf, partitionName } from './file-names.js'
import { type FileSystem, fingerprintOf, type OpenMode, pathWithin, statusIfAny } from './file-system.js'
import { File } from './file.js'
import { EncryptionKey } from './layers/index.js'
import { DirectoryMonitor } from './monitor.js'
import { type Permissions, permissionsLike, permissionsOfNewStore } from './permissions.js'
import type { Storage } from './storage.js'

/** What Windows answers while another process, a reader or a virus scanner, has the file open. */
const WINDOWS_BUSY = ['EPERM', 'EACCES', 'EBUSY']
const WINDOWS_RETRIES = 8
/** How a parent directory refuses a sync when this process cannot have changed it either. */
const NOT_OURS_TO_SYNC = ['EACCES', 'EPERM', 'EROFS', 'EINVAL', 'ENOTSUP']
/** The names of a store's files that may be encrypted whole, such as `values.7`. A manifest encrypts its own contents. */
const NUMBERED = /^[a-z]+\.\d+$/

/** What another thread needs to bind the same folder. */
export interface Address extends DirectoryAddress {
  key?: Uint8Array
}

/**
 * A directory on a file system. A new folder uses whatever its path names at each call. A _bound_ folder, from `bind`,
 * keeps to the directory that the path named then, even if that is moved or replaced. Failures are `FIRKIN_IO`.
 */
export class Folder {
  private readonly monitor: DirectoryMonitor | undefined
  /** The name of the oldest partition, when it was last looked for. New files copy its permissions. */
  private oldestPartition: string | undefined

  /**
   * `path` is absolute, so that a later `chdir` changes nothing. With a `key`, partitions and index files are
   * encrypted.
   */
  constructor(
    readonly fs: FileSystem,
    readonly path: string,
    readonly key?: EncryptionKey,
    private readonly handle?: DirectoryHandle,
    private readonly original?: Permissions,
  ) {
    this.monitor =
      handle && new DirectoryMonitor(fs, handle, (name, asStored) => this.openUnmonitored(name, asStored))
  }

  /** Binds, on this thread, the folder that has this address on another. */
  static at(fs: FileSystem, address: Address): Folder {
    return new Folder(fs, address.path, EncryptionKey.of(address.key), DirectoryHandle.at(fs, address))
  }

  /**
   * Opens the directory that the path names now, until `close`. A folder that is to hold a copy of a store is given the
   * permissions of that `original`.
   */
  bind(original?: Permissions): Folder {
    return new Folder(this.fs, this.path, this.key, new DirectoryHandle(this.fs, this.path), original)
  }

  get address(): Address {
    assert(this.handle, 'only a bound folder is shared with another thread')
    this.confirm()
    return { ...this.handle.address, key: this.key?.reveal() }
  }

  /** The path that leads to the directory, for as long as the folder is open. It is not for messages. */
  get route(): string {
    return this.handle?.route ?? this.path
  }

  get isClosed(): boolean {
    return this.handle?.isClosed ?? false
  }

  /** Whether the folder's path still names this directory. */
  get isAtPath(): boolean {
    return this.handle?.isAt(this.path) ?? true
  }

  /** A text that changes when a file is created, renamed or removed at the path, or another directory is put there. */
  get stamp(): string | undefined {
    const status = statusIfAny(this.fs, this.path)
    return status && fingerprintOf(status)
  }

  /** The space left on the folder's disk, or `Infinity` if the system does not tell. */
  get freeBytes(): number {
    return ignoringFailure(() => this.fs.freeBytes(this.route)) ?? Infinity
  }

  /**
   * For a path that has failed with `ENOTDIR`: which part of it is a file, as the rest of a sentence that starts with
   * the path.
   */
  get whyNoDirectory(): string {
    let path = this.path
    while (!statusIfAny(this.fs, path) && dirname(path) !== path) path = dirname(path)
    return path === this.path ? 'is a file' : `is inside ${path}, which is a file`
  }

  /** Whether an open file still has this name here. */
  has(name: string, file: File): boolean {
    const { identity } = file.status()
    const named = statusIfAny(this.fs, this.routeOf(name))
    if (!named || named.identity === identity) return named !== undefined
    // A path and a descriptor may disagree on the device, as `Status` explains. Two descriptors do not.
    const reopened = ignoringFailure(() => this.openUnmonitored(name, true))
    const isSame = ignoringFailure(() => reopened?.status().identity) === identity
    reopened?.close()
    return isSame
  }

  /** From now on, a change to this file by anyone else means that the directory's contents have been replaced. */
  guard(name: string): void {
    assert(this.monitor, 'only a bound folder is guarded')
    this.monitor.watch(name)
  }

  /** Ends `guard`, for a writer that is leaving the files to another. */
  unguard(): void {
    this.monitor?.stopWatching()
  }

  /** Throws if a bound folder's directory is gone, or its contents have been replaced. */
  readonly confirm = (): void => {
    this.monitor?.confirm()
  }

  /** Closes the directory. Its open files stay open, but can then only be read. */
  close(): void {
    this.handle?.close()
  }

  /** The permissions for a new file here. Windows has no owners or modes, and passes a directory's rights on by itself. */
  get permissions(): Permissions | undefined {
    if (this.fs.platform === 'win32') return undefined
    const oldestStatus = (): Permissions | undefined =>
      this.oldestPartition ? statusIfAny(this.fs, this.routeOf(this.oldestPartition)) : undefined
    let oldest = oldestStatus()
    if (!oldest) {
      this.oldestPartition = oldestPartitionIn(this.list())
      oldest = oldestStatus()
    }
    const directory = attemptIo('find', this.path, () => this.fs.status(this.route))
    return oldest ? permissionsLike(oldest, directory) : permissionsOfNewStore(directory, this.original)
  }

  pathOf(name: string): string {
    return pathWithin(this.path, name)
  }

  open(name: string, mode: OpenMode): File {
    return this.openAs(name, mode, this.storageOf(name))
  }

  /** Opens a file as the disk has it: neither decrypted nor inflated. */
  openAsStored(name: string): File {
    return this.openAs(name, 'read', undefined)
  }

  openIfExists(name: string): File | undefined {
    try {
      return this.open(name, 'read')
    } catch (error) {
      if (this.isGone(name, error)) return undefined
      throw error
    }
  }

  /** Up to `maxBytes` from the start of a file, or `undefined` if there is no such file. */
  read(name: string, maxBytes: number): Buffer | undefined {
    const file = this.openIfExists(name)
    try {
      return file?.readBytes(0, Math.min(file.size(), maxBytes))
    } finally {
      file?.close()
    }
  }

  /** Creates a file with durable contents. Its name is durable after {@link sync}. */
  write(name: string, bytes: Uint8Array): Promise<void> {
    return this.fill(name, (file) => file.writeAsync(bytes, 0, bytes.length, 0))
  }

  /** As {@link write}, with contents that `writeContents` supplies. */
  async fill<T>(name: string, writeContents: (file: File) => Promise<T>): Promise<T> {
    const file = this.open(name, 'create')
    try {
      const result = await writeContents(file)
      await file.syncAsync()
      return result
    } finally {
      file.close()
    }
  }

  /** The names in the directory: none, if it does not exist. On Windows, some may be of files that are gone. */
  list(): string[] {
    try {
      return this.fs.list(this.route)
    } catch (cause) {
      if (errnoOf(cause) === 'ENOENT') return []
      throw ioFailure('list', this.path, cause)
    } finally {
      this.confirm()
    }
  }

  /** Creates the directory and its missing parents, durably. They are private; for `original`, see `bind`. */
  async create(original?: Permissions): Promise<void> {
    this.make(original)
    // Parents that existed are synced too: whoever made them may have died before this step.
    for (let folder = this.parent; folder; folder = folder.parent) {
      await folder.sync().catch((error: unknown) => {
        if (!NOT_OURS_TO_SYNC.includes(errnoOf(error) ?? '')) throw error
      })
    }
  }

  /** Creates a directory in this one, without a key, and binds it. Its name is durable after {@link sync}. */
  createChild(name: string): Folder {
    const { fs, permissions } = this
    const [path, route] = [this.pathOf(name), this.routeOf(name)]
    this.confirm()
    attemptIo('create', path, () => fs.makeDirectory(route, permissions))
    return new Folder(fs, path, undefined, new DirectoryHandle(fs, path, route), permissions)
  }

  rename(from: string, to: string): Promise<void> {
    const routes = [this.routeOf(from), this.routeOf(to)] as const
    const rename = () => (this.hasStableRoute ? this.fs.rename(...routes) : this.fs.renameNow(...routes))
    return this.change('rename', from, () => this.allow(to, rename, from))
  }

  /** Removes a file, and succeeds if it is already gone. */
  remove(name: string): Promise<void> {
    const route = this.routeOf(name)
    return this.change('remove', name, () =>
      this.allow(name, async () => {
        try {
          await (this.hasStableRoute ? this.fs.remove(route) : this.removeNow(name))
        } catch (error) {
          if (!this.isGone(name, error)) throw error
        }
      }),
    )
  }

  /**
   * The directory as a file, whose sync makes the creates, renames and removals in it durable. There is none
   * on Windows, which refuses to sync a directory, and whose NTFS journals those changes in order.
   */
  openForSync(): File | undefined {
    if (this.fs.platform === 'win32') return undefined
    this.confirm()
    return new File(this.fs, this.path, 'directory', {
      route: this.route,
      directory: this.monitor,
    })
  }

  async sync(): Promise<void> {
    const directory = this.openForSync()
    try {
      await directory?.syncAsync()
    } finally {
      directory?.close()
    }
    this.confirm()
  }

  private get parent(): Folder | undefined {
    return dirname(this.path) === this.path ? undefined : new Folder(this.fs, dirname(this.path))
  }

  /**
   * If the route could come to lead elsewhere, a rename or removal runs on this thread, right after `confirm`. In the
   * thread pool it could wait long behind a sync.
   */
  private get hasStableRoute(): boolean {
    return this.handle?.hasStableRoute ?? true
  }

  private routeOf(name: string): string {
    return pathWithin(this.route, name)
  }

  private openAs(name: string, mode: OpenMode, storage: Storage | undefined): File {
    let file: File | undefined
    try {
      const permissions = mode === 'create' ? this.permissions : undefined
      if (mode === 'create') this.confirm()
      const options = { route: this.routeOf(name), permissions, directory: this.monitor, storage }
      file = new File(this.fs, this.pathOf(name), mode, options)
      this.confirm()
      if (mode !== 'read') this.monitor?.tails.set(name, file.monitor.tail)
      return file
    } catch (error) {
      if (file && mode === 'create') this.removeMisplaced(name, file)
      file?.close()
      // A name that is missing or taken in some other directory says nothing of the store.
      this.confirm()
      throw error
    }
  }

  private storageOf(name: string): Storage | undefined {
    return NUMBERED.test(name)
      ? { key: this.key, mayBeCompressed: partitionIdOf(name) !== undefined }
      : undefined
  }

  private make(original?: Permissions, parentIsThere = false): void {
    try {
      this.fs.makeDirectory(this.path, original)
    } catch (cause) {
      if (errnoOf(cause) === 'EEXIST') return
      if (errnoOf(cause) !== 'ENOENT' || parentIsThere) throw ioFailure('create', this.path, cause)
      this.parent?.make()
      this.make(original, true)
    }
  }

  private openUnmonitored(name: string, asStored: boolean): File {
    const storage = asStored ? undefined : this.storageOf(name)
    return new File(this.fs, this.pathOf(name), 'read', { route: this.routeOf(name), storage })
  }

  private allow(name: string, change: () => Promise<void> | void, successor?: string): Promise<void> | void {
    return this.monitor ? this.monitor.allow(name, change, successor) : change()
  }

  /** Removes a file that has turned out to be created in some other directory than the bound one. */
  private removeMisplaced(name: string, file: File): void {
    // If this fails, the file is empty, and the next writer there removes it as a stray.
    ignoringFailure(() => this.has(name, file) && this.fs.removeNow(this.routeOf(name)))
  }

  /**
   * Removes a file on this thread, but holds it open: freeing its blocks takes milliseconds, and falls to an
   * asynchronous close.
   */
  private async removeNow(name: string): Promise<void> {
    // A file that cannot be opened can still be removed.
    const file = ignoringFailure(() => this.openUnmonitored(name, true))
    try {
      this.handle?.confirm()
      this.fs.removeNow(this.routeOf(name))
    } finally {
      await file?.closeAsync()
    }
  }

  /** Windows may list a removed file for as long as someone has it open, and refuses even to describe it. */
  private isGone(name: string, error: unknown): boolean {
    if (errnoOf(error) !== 'EPERM' || this.fs.platform !== 'win32') return errnoOf(error) === 'ENOENT'
    try {
      this.fs.status(this.routeOf(name))
      return false
    } catch (cause) {
      return errnoOf(cause) === 'EPERM' || errnoOf(cause) === 'ENOENT'
    }
  }

  private async change(action: string, name: string, run: () => Promise<void> | void): Promise<void> {
    for (let attempt = 0; ; attempt++) {
      this.confirm()
      this.monitor?.tails.delete(name)
      try {
        return await (this.handle ? this.handle.keepOpenDuring(run) : run())
      } catch (cause) {
        const busy = this.fs.platform === 'win32' && WINDOWS_BUSY.includes(errnoOf(cause) ?? '')
        if (!busy || attempt === WINDOWS_RETRIES) throw ioFailure(action, this.pathOf(name), cause)
        await delay(2 ** attempt)
      }
    }
  }
}

function oldestPartitionIn(names: string[]): string | undefined {
  const id = names.reduce((least, name) => Math.min(least, partitionIdOf(name) ?? least), Infinity)
  return id === Infinity ? undefined : partitionName(id)
}
