import { hkdfSync } from 'node:crypto'
import { join } from 'node:path'
import { errnoOf, ignoringFailure, ioFailure } from '@firkin/base'
import { File, type FileSystem, type Folder, type OpenMode } from '@firkin/files'
import { type Environment, isSharingFile, type Link, type Sockets } from '../runtime/index.js'

export const BEACON = 'shared.beacon'

/**
 * The files in a store's directory by which its processes find each other: the beacon, the socket and the
 * handshake's proofs. They hold no data and mean nothing after a power cut, so they are never synced, checked or
 * encrypted.
 */
export class SocketDirectory {
  /** The handshake's secret. It is derived from the store's encryption key, if there is one, and does not reveal it. */
  readonly secret: Uint8Array
  private readonly fs: FileSystem
  private readonly sockets: Sockets
  private isClosed = false

  constructor(
    { fs, sockets }: Pick<Environment, 'fs' | 'sockets'>,
    private readonly folder: Folder,
  ) {
    const key = folder.key?.reveal()
    this.secret = new Uint8Array(hkdfSync('sha256', key ?? 'no key', '', 'firkin sharing', 32))
    key?.fill(0)
    this.fs = fs
    this.sockets = sockets
  }

  get path(): string {
    return this.folder.path
  }

  has(name: string): boolean {
    return ignoringFailure(() => this.fs.status(this.routeOf(name))) !== undefined
  }

  /** Whether an open file still has this name. */
  stillHas(name: string, file: File): boolean {
    return ignoringFailure(() => this.folder.has(name, file)) === true
  }

  /** `undefined` if there is no such file. */
  open(name: string, mode: OpenMode): File | undefined {
    try {
      return new File(this.fs, this.folder.pathOf(name), mode, { route: this.routeOf(name) })
    } catch (error) {
      if (errnoOf(error) === 'ENOENT') return undefined
      throw error
    }
  }

  create(name: string): File {
    const { folder } = this
    folder.confirm()
    return new File(this.fs, folder.pathOf(name), 'create', {
      route: this.routeOf(name),
      permissions: folder.permissions,
    })
  }

  /** Ignores a failure, since the next owner removes leftovers. */
  remove(name: string): void {
    if (!this.isClosed) ignoringFailure(() => this.fs.removeNow(this.routeOf(name)))
  }

  /** Removes earlier owners' sockets and proofs. A new owner calls it before it writes the beacon. */
  sweep(): void {
    for (const name of this.folder.list()) if (name !== BEACON && isSharingFile(name)) this.remove(name)
  }

  /** Listens until the returned function is called. */
  listen(ownerId: string, accept: (link: Link) => void): Promise<() => void> {
    const { route, permissions } = this.folder
    return this.sockets.listen(route, socketNameOf(ownerId), accept, permissions).catch((error: unknown) => {
      throw ioFailure('listen in', this.path, error)
    })
  }

  /** Resolves to `undefined` if that owner has gone. */
  connect(ownerId: string): Promise<Link | undefined> {
    return this.sockets.connect(this.folder.route, socketNameOf(ownerId)).catch((error: unknown) => {
      throw ioFailure('reach the owner of', this.path, error)
    })
  }

  /** No file is removed after this, since the folder's route may then lead to some other directory. */
  close(): void {
    this.isClosed = true
    this.folder.close()
  }

  private routeOf(name: string): string {
    return join(this.folder.route, name)
  }
}

function socketNameOf(ownerId: string): string {
  return `shared.${ownerId}.door`
}
