import { displaced, errnoOf, ignoringFailure, ioFailure } from '@firkin/base'
import { type FileSystem, type Status, statusIfAny } from './file-system.js'

/** What another thread needs to open the same directory. It is valid while the handle that gave it is open. */
export interface DirectoryAddress {
  /** The path that the user gave, for messages. */
  path: string
  route: string
  /** Tells this directory from every other. */
  identity: string
}

/**
 * An open directory, which stays the same one whatever becomes of the path that named it.
 *
 * Node has no `openat`, so the directory's files must be reached by some path, called the route. On Linux the route is
 * `/proc/self/fd/N`, which cannot lead anywhere else. Elsewhere it is the path with its links resolved, which can, so
 * every use of it must be confirmed.
 */
export class DirectoryHandle {
  readonly route: string
  /** Whether the route stays right while a call waits for a thread. Windows moves no directory that has a file open. */
  readonly hasStableRoute: boolean
  isClosed = false

  /**
   * An open descriptor keeps the inode's number from being reused. There is none on Windows, where it would block the
   * directory's removal.
   */
  private readonly descriptor: number | undefined
  private readonly isRoutedByDescriptor: boolean
  private readonly statusAtOpen: Status
  private users = 1

  constructor(
    private readonly fs: FileSystem,
    readonly path: string,
    route = path,
  ) {
    try {
      if (fs.platform !== 'win32') this.descriptor = fs.open(route, 'directory')
      this.statusAtOpen = fs.status(this.descriptor ?? route)
      const shortcut = this.descriptor === undefined ? undefined : fs.shortcut(this.descriptor)
      this.isRoutedByDescriptor = shortcut !== undefined && this.isAt(shortcut)
      this.route = this.isRoutedByDescriptor ? shortcut! : this.withoutLinks(route)
      this.hasStableRoute = this.isRoutedByDescriptor || this.descriptor === undefined
    } catch (cause) {
      this.close()
      throw ioFailure('open', path, cause)
    }
  }

  static at(fs: FileSystem, { path, route, identity }: DirectoryAddress): DirectoryHandle {
    const handle = new DirectoryHandle(fs, path, route)
    if (handle.address.identity === identity) return handle
    handle.close()
    throw displaced(path, 'was moved or replaced')
  }

  get address(): DirectoryAddress {
    const { path, route } = this
    const { identity } = this.statusAtOpen
    // Some releases of Node on Windows give device 0 for every path, so there the route has to tell two drives apart.
    return { path, route, identity: this.descriptor === undefined ? `${identity} ${route}` : identity }
  }

  /** The directory's status now, or `undefined` if the handle has no descriptor. */
  get status(): Status | undefined {
    return this.isClosed || this.descriptor === undefined ? undefined : statusIfAny(this.fs, this.descriptor)
  }

  /** Whether a path leads to this directory now. */
  isAt(path: string): boolean {
    return statusIfAny(this.fs, path)?.identity === this.statusAtOpen.identity
  }

  /** Throws unless the route leads to this directory, and the directory has not been removed. */
  confirm(): void {
    if (this.isClosed) throw displaced(this.path, 'was closed')
    let now: Status
    try {
      now = this.fs.status(this.isRoutedByDescriptor ? this.descriptor! : this.route)
    } catch (cause) {
      if (!['ENOENT', 'ENOTDIR'].includes(errnoOf(cause) ?? '')) throw ioFailure('find', this.path, cause)
      throw displaced(this.path, 'was moved or removed')
    }
    if (now.links === 0 && this.statusAtOpen.links > 0) throw displaced(this.path, 'was removed')
    if (!this.isRoutedByDescriptor && now.identity !== this.statusAtOpen.identity)
      throw displaced(this.path, 'was replaced')
  }

  /** Keeps the descriptor open until `call` ends. If its number were reused, the route would lead somewhere else. */
  async keepOpenDuring(call: () => Promise<void> | void): Promise<void> {
    this.users++
    try {
      await call()
    } finally {
      this.release()
    }
  }

  close(): void {
    if (this.isClosed) return
    this.isClosed = true
    this.release()
  }

  /** Resolves a path's links, or falls back on the path as it was given, which is all that some sandboxes allow. */
  private withoutLinks(path: string): string {
    const resolved = ignoringFailure(() => this.fs.resolve(path))
    return resolved !== undefined && this.isAt(resolved) ? resolved : path
  }

  private release(): void {
    const { descriptor } = this
    // The system frees the descriptor even if the close fails.
    if (--this.users === 0 && descriptor !== undefined) ignoringFailure(() => this.fs.close(descriptor))
  }
}
