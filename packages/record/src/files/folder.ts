import { dirname, sep } from 'node:path'
import { assert, errnoOf, ioFailure } from '../failures.js'
import { partitionIdOf, partitionName } from '../file-names.js'
import { EncryptionKey } from '../storage/encryption-key.js'
import type { Storage } from '../storage/layers.js'
import { delay } from '../timers.js'
import type { FileSystem, OpenMode } from './file-system.js'
import { File } from './file.js'
import { Guard } from './guard.js'
import { Lull } from './lull.js'
import { Ownership } from './ownership.js'
import { type Address as PlaceAddress, Place, statusIfAny } from './place.js'
import { Seal } from './seal.js'
import { stampOf, Witness } from './witness.js'

/** What Windows answers while another process, a reader or a virus scanner, has the file open. */
const WINDOWS_BUSY = ['EPERM', 'EACCES', 'EBUSY']
const WINDOWS_RETRIES = 8
/** What a directory further up may answer, which this process can hardly have changed. */
const NOT_OURS_TO_SYNC = ['EACCES', 'EPERM', 'EROFS', 'EINVAL', 'ENOTSUP']
/** The names of a store's files that may be encrypted whole, such as `values.7`. A manifest encrypts its own contents. */
const NUMBERED = /^[a-z]+\.\d+$/

/** A bound folder as another thread can find it. */
export interface Address extends PlaceAddress {
  key?: Uint8Array
}

/**
 * A directory on a file system. A new folder is whatever its path names at each call; one that is bound is the
 * directory that it named then, and touches no other. Failures are `FIRKIN_IO`.
 */
export class Folder {
  private readonly contents: Guard
  /** The partition whose owner and mode new files take. */
  private model: string | undefined

  /** `path` is absolute, so that a later `chdir` changes nothing. With a `key`, numbered files are encrypted. */
  constructor(
    readonly fs: FileSystem,
    readonly path: string,
    readonly key?: EncryptionKey,
    private readonly place?: Place,
    private readonly givenOwnership?: Ownership,
  ) {
    this.contents = new Guard(fs, (name) => this.openUnguarded(name))
  }

  /** Binds, on this thread, the folder that has this address on another. */
  static at(fs: FileSystem, address: Address): Folder {
    return new Folder(fs, address.path, EncryptionKey.of(address.key), Place.at(fs, address))
  }

  /** The directory that the path names now, until it is closed. With `ownership`, new files take that, not its own. */
  bind(ownership?: Ownership): Folder {
    return new Folder(this.fs, this.path, this.key, new Place(this.fs, this.path), ownership)
  }

  get address(): Address {
    assert(this.place, 'only a bound folder is shared with another thread')
    this.confirm()
    return { ...this.place.address, key: this.key?.reveal() }
  }

  /** The path that leads to the directory, for as long as the folder is open. It is not for messages. */
  get route(): string {
    return this.place?.route ?? this.path
  }

  /** Whether its path still names this directory. */
  get isAtPath(): boolean {
    return this.place?.isAt(this.path) ?? true
  }

  /** Changes with the names in whatever directory is at the path, and when another takes its place. */
  get stamp(): string | undefined {
    const status = statusIfAny(this.fs, this.path)
    return status && stampOf(status)
  }

  /** Whether an open file still has this name here. */
  has(name: string, file: File): boolean {
    return statusIfAny(this.fs, this.routeOf(name))?.identity === file.status().identity
  }

  /** From now on, a change to this file by anyone else means that the directory's contents have been replaced. */
  guard(name: string): void {
    this.contents.witness = new Witness(this.fs, this.pathOf(name), this.routeOf(name))
  }

  /** For a writer that is leaving the files to another. */
  unguard(): void {
    this.contents.standDown()
  }

  /** Throws if the folder has lost its directory, or the directory its contents. */
  readonly confirm = (): void => {
    this.place?.confirm()
    this.contents.confirm()
  }

  /** Its files stay open, but can then only be read. */
  close(): void {
    this.place?.close()
  }

  /** What a new file here is given. Windows has no owners or modes, and passes a directory's rights on by itself. */
  get ownership(): Ownership | undefined {
    if (this.givenOwnership || this.fs.platform === 'win32') return this.givenOwnership
    const modelStatus = () => (this.model ? statusIfAny(this.fs, this.routeOf(this.model)) : undefined)
    let model = modelStatus()
    if (!model) {
      this.model = oldestPartition(this.list())
      model = modelStatus()
    }
    const directory = this.attempt('find', this.path, () => this.fs.status(this.route))
    return Ownership.of(this.fs, directory, model)
  }

  /** What a backup is given, so that it is no more readable than the store. */
  get ownershipOfCopy(): Ownership | undefined {
    try {
      return this.ownership?.forCopyOf(this.fs.resolve(this.route))
    } catch {
      // A reader can still save a store whose directory is gone.
      return Ownership.private(this.fs)
    }
  }

  pathOf(name: string): string {
    return within(this.path, name)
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

  /** Creates the directory and its missing parents, durably. `ownership` is for the directory alone, if it is new. */
  async create(ownership?: Ownership): Promise<void> {
    this.make(ownership)
    // Those that were there too: whoever made them may have died before this step.
    for (let folder = this.parent; folder; folder = folder.parent) {
      await folder.sync().catch((error: unknown) => {
        if (!NOT_OURS_TO_SYNC.includes(errnoOf(error) ?? '')) throw error
      })
    }
  }

  /** Creates a directory in this one, without a key, and binds it. Its name is durable after {@link sync}. */
  createChild(name: string): Folder {
    const { fs, ownership } = this
    const [path, route] = [this.pathOf(name), this.routeOf(name)]
    this.confirm()
    this.attempt('create', path, () => fs.makeDirectory(route, ownership?.directoryMode))
    ownership?.giveDirectory(route)
    return new Folder(fs, path, undefined, new Place(fs, path, route), ownership)
  }

  rename(from: string, to: string): Promise<void> {
    const routes = [this.routeOf(from), this.routeOf(to)] as const
    const rename = () => (this.isFirm ? this.fs.rename(...routes) : this.fs.renameNow(...routes))
    return this.change('rename', from, () => this.contents.allow(this.pathOf(to), rename, routes[0]))
  }

  /** Succeeds if the file is already gone. */
  remove(name: string): Promise<void> {
    const route = this.routeOf(name)
    return this.change('remove', name, () =>
      this.contents.allow(this.pathOf(name), async () => {
        try {
          await (this.isFirm ? this.fs.remove(route) : this.removeNow(name))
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
      confirm: this.place && this.confirm,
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

  /** If not, a change is made on this thread, right after its check: on the pool it could wait behind any sync. */
  private get isFirm(): boolean {
    return this.place?.isFirm ?? true
  }

  private routeOf(name: string): string {
    return within(this.route, name)
  }

  private openAs(name: string, mode: OpenMode, storage: Storage | undefined): File {
    const route = this.routeOf(name)
    const seal = this.place && mode !== 'read' ? new Seal() : undefined
    let file: File | undefined
    try {
      const ownership = mode === 'create' ? this.ownership : undefined
      if (mode === 'create') this.confirm()
      file = new File(this.fs, this.pathOf(name), mode, {
        route,
        ownership,
        confirm: this.place && this.confirm,
        isSuspect: this.contents.witness && mode === 'read' ? this.contents.isSuspect : undefined,
        lull: seal && new Lull(this.ownStamp, () => this.fs.elapsed()),
        seal,
        storage,
      })
      this.confirm()
      if (seal) this.contents.seals.set(name, seal)
      return file
    } catch (error) {
      if (file && mode === 'create') this.takeBack(name, file)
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

  private make(ownership?: Ownership, parentIsThere = false): void {
    try {
      this.fs.makeDirectory(this.path, ownership?.directoryMode)
      ownership?.giveDirectory(this.path)
    } catch (cause) {
      if (errnoOf(cause) === 'EEXIST') return
      if (errnoOf(cause) !== 'ENOENT' || parentIsThere) throw ioFailure('create', this.path, cause)
      this.parent?.make()
      this.make(ownership, true)
    }
  }

  private readonly ownStamp = (): string | undefined => {
    const status = this.place?.status
    return status && stampOf(status)
  }

  private openUnguarded(name: string): File | undefined {
    const route = this.routeOf(name)
    if (!statusIfAny(this.fs, route)) return undefined
    return new File(this.fs, this.pathOf(name), 'read', { route, storage: this.storageOf(name) })
  }

  /** Removes a file that has turned out to be created in another's directory. */
  private takeBack(name: string, file: File): void {
    try {
      if (this.has(name, file)) this.fs.removeNow(this.routeOf(name))
    } catch {
      // It is empty, and the next writer there takes it for a stray.
    }
  }

  /** Freeing a file's blocks takes milliseconds. That falls to its last close, which can be left to the pool. */
  private async removeNow(name: string): Promise<void> {
    let file: File | undefined
    try {
      file = new File(this.fs, this.pathOf(name), 'read', { route: this.routeOf(name) })
    } catch {
      // It can be removed all the same.
    }
    try {
      this.place?.confirm()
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
      this.contents.seals.delete(name)
      try {
        return await (this.place ? this.place.during(run) : run())
      } catch (cause) {
        const busy = this.fs.platform === 'win32' && WINDOWS_BUSY.includes(errnoOf(cause) ?? '')
        if (!busy || attempt === WINDOWS_RETRIES) throw ioFailure(action, this.pathOf(name), cause)
        await delay(2 ** attempt)
      }
    }
  }

  private attempt<T>(action: string, path: string, call: () => T): T {
    try {
      return call()
    } catch (cause) {
      throw ioFailure(action, path, cause)
    }
  }
}

function within(directory: string, name: string): string {
  return directory.endsWith(sep) ? directory + name : directory + sep + name
}

function oldestPartition(names: string[]): string | undefined {
  const id = names.reduce((least, name) => Math.min(least, partitionIdOf(name) ?? least), Infinity)
  return id === Infinity ? undefined : partitionName(id)
}
