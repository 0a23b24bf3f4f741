import { displaced, errnoOf, ioFailure } from '../failures.js'
import type { FileSystem, Status } from './file-system.js'

/** A place as another thread can find it, for as long as this one keeps it open. */
export interface Address {
  /** As the user gave it, for messages. */
  path: string
  route: string
  identity: string
}

/**
 * One directory, whatever becomes of the path that named it.
 *
 * Node has no `openat`, so its files are reached by some path, the route. Where the system has one through the
 * directory's descriptor, it cannot lead anywhere else. Otherwise it is the path without its links, and every use of
 * it must be confirmed.
 */
export class Place {
  readonly route: string
  /** Whether the route holds while a call waits for a thread. Windows moves no directory that has a file open. */
  readonly isFirm: boolean

  /** While it is open, no new directory is given this one's number. Windows needs none, and could then not remove it. */
  private readonly descriptor: number | undefined
  private readonly isShortcut: boolean
  private readonly first: Status
  private users = 1
  private isClosed = false

  constructor(
    private readonly fs: FileSystem,
    private readonly path: string,
    route = path,
  ) {
    try {
      if (fs.platform !== 'win32') this.descriptor = fs.open(route, 'directory')
      this.first = fs.status(this.descriptor ?? route)
      const shortcut = this.descriptor === undefined ? undefined : fs.shortcut(this.descriptor)
      this.isShortcut = shortcut !== undefined && this.isAt(shortcut)
      this.route = this.isShortcut ? shortcut! : this.withoutLinks(route)
      this.isFirm = this.isShortcut || this.descriptor === undefined
    } catch (cause) {
      this.close()
      throw ioFailure('open', path, cause)
    }
  }

  static at(fs: FileSystem, { path, route, identity }: Address): Place {
    const place = new Place(fs, path, route)
    if (place.first.identity === identity) return place
    place.close()
    throw displaced(path, 'was moved or replaced')
  }

  get address(): Address {
    return { path: this.path, route: this.route, identity: this.first.identity }
  }

  /** Of the directory itself, while it is held open. */
  get status(): Status | undefined {
    return this.isClosed || this.descriptor === undefined ? undefined : statusIfAny(this.fs, this.descriptor)
  }

  /** Whether a path leads here now. */
  isAt(path: string): boolean {
    return statusIfAny(this.fs, path)?.identity === this.first.identity
  }

  /** Throws unless the route leads here, and the directory still has a name. */
  confirm(): void {
    if (this.isClosed) throw displaced(this.path, 'was closed')
    let now: Status | undefined
    try {
      now = this.fs.status(this.isShortcut ? this.descriptor! : this.route)
    } catch (cause) {
      if (!['ENOENT', 'ENOTDIR'].includes(errnoOf(cause) ?? '')) throw ioFailure('find', this.path, cause)
      throw displaced(this.path, 'was moved or removed')
    }
    if (now.links === 0 && this.first.links > 0) throw displaced(this.path, 'was removed')
    if (!this.isShortcut && now.identity !== this.first.identity) throw displaced(this.path, 'was replaced')
  }

  /** Keeps the descriptor until `call` has ended: given to another directory, it would take the route along. */
  async during(call: () => Promise<void> | void): Promise<void> {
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

  /** A sandbox may allow a path only as it was given. */
  private withoutLinks(path: string): string {
    try {
      const resolved = this.fs.resolve(path)
      return this.isAt(resolved) ? resolved : path
    } catch {
      return path
    }
  }

  private release(): void {
    try {
      if (--this.users === 0 && this.descriptor !== undefined) this.fs.close(this.descriptor)
    } catch {
      // The system frees the descriptor whatever it answers.
    }
  }
}

/** `undefined` for whatever keeps the system from saying. */
export function statusIfAny(fs: FileSystem, target: number | string): Status | undefined {
  try {
    return fs.status(target)
  } catch {
    return undefined
  }
}
