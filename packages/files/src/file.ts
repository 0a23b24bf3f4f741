import { assert, attemptIo, ignoringFailure, ioFailure } from '@firkin/base'
import { DiskBytes } from './disk-bytes.js'
import type { FileSystem, OpenMode, Status } from './file-system.js'
import {
  type Bytes,
  type EncryptedBytes,
  ENVELOPE_BYTES,
  type FramedBytes,
  type ReadableBytes,
  readBytes,
} from './layers/index.js'
import { type DirectoryMonitor, FileMonitor, type MonitoredFile } from './monitor.js'
import type { Permissions } from './permissions.js'
import { type Layers, layersOf, type Storage } from './storage.js'

const CLOSED = -1

interface FileOptions {
  /** The path to open the file by, if not the one that messages show. */
  route?: string
  /** The owner, group and mode of a file that is created. */
  permissions?: Permissions
  /** The monitor of the bound folder that the file is in. */
  directory?: DirectoryMonitor
  /** How the file may be encrypted or compressed. Without this, the file's bytes are taken as the disk has them. */
  storage?: Storage
}

/**
 * An open file. Reads and writes are positional and complete; failures are `FIRKIN_IO`. Calls also fail once the
 * file's monitor finds that it has been removed or overwritten.
 *
 * Offsets and sizes are those of the plain contents, also if they are stored encrypted or compressed.
 */
export class File {
  readonly encrypted: EncryptedBytes | undefined
  readonly framed: FramedBytes | undefined
  readonly monitor: FileMonitor

  private readonly disk: DiskBytes
  private readonly source: ReadableBytes
  private readonly sink: Bytes
  private readonly mustEncrypt: boolean
  /** More descriptors of the file, used only for syncs that overlap. See `widen`. */
  private readonly spares: number[] = []
  private callsInFlight = 0
  private closing = false

  constructor(
    private readonly fs: FileSystem,
    readonly path: string,
    mode: OpenMode,
    { route = path, permissions, directory, storage }: FileOptions = {},
  ) {
    const descriptor = attemptIo(mode === 'create' ? 'create' : 'open', path, () =>
      fs.open(route, mode, permissions),
    )
    this.disk = new DiskBytes(fs, path, descriptor)
    let layers: Layers | undefined
    try {
      const unmonitored: MonitoredFile = {
        path,
        read: (...call) => this.source.read(...call),
        size: () => this.size(),
        links: () => attemptIo('measure', path, () => fs.links(this.disk.descriptor)),
      }
      this.monitor = new FileMonitor(fs, unmonitored, mode, directory)
      layers = storage && layersOf(this.disk, mode, storage)
    } catch (error) {
      this.close()
      throw error
    }
    this.encrypted = layers?.encrypted
    this.framed = layers?.framed
    this.sink = this.encrypted ?? this.disk
    this.source = this.framed ?? layers?.blank ?? this.sink
    this.mustEncrypt = storage?.key !== undefined
  }

  /** A compressed file takes no writes. An encrypted one takes them only from its creator, and only until it is truncated. */
  get takesWrites(): boolean {
    return !this.framed && (this.encrypted?.isWritable ?? !this.mustEncrypt)
  }

  /** The file's bytes without decryption. Padding is written there, since it is never encrypted. */
  get verbatim(): Bytes {
    return this.encrypted?.verbatim ?? this.disk
  }

  status(): Status {
    return attemptIo('measure', this.path, () => this.fs.status(this.disk.descriptor))
  }

  size(): number {
    return this.source.size()
  }

  /** Returns the count, which is less than `length` only at the end of the file. */
  read(bytes: Uint8Array, start: number, length: number, position: number): number {
    const count = this.source.read(bytes, start, length, position)
    this.monitor.afterRead(false)
    return count
  }

  /**
   * Reads with one system call, which may be short, and checks and decrypts nothing. Good only as a hint that the file
   * has changed.
   */
  peek(bytes: Uint8Array, position: number): void {
    const at = this.encrypted ? position + ENVELOPE_BYTES : position
    attemptIo('read', this.path, () => this.fs.read(this.disk.descriptor, bytes, 0, bytes.length, at))
  }

  readAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number> {
    return this.callAsync('read', async () => {
      const count = await this.source.readAsync(bytes, start, length, position)
      this.monitor.afterRead(true)
      return count
    })
  }

  /** As `readAsync`, but a compressed file's bytes are only decrypted, and not inflated. */
  readFramedAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number> {
    return this.callAsync('read', () => this.sink.readAsync(bytes, start, length, position))
  }

  /** Up to `length` bytes, in a buffer of their own. */
  readBytes(position: number, length: number): Buffer {
    return readBytes(this, position, length)
  }

  /** After a failure, any part of the bytes may be in the file. */
  write(bytes: Uint8Array, start: number, length: number, position: number): void {
    this.beforeWrite(position, length)
    this.sink.write(bytes, start, length, position)
    this.monitor.afterWrite(bytes, start, length, position)
  }

  async writeAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<void> {
    this.beforeWrite(position, length)
    await this.callAsync('write to', () => this.sink.writeAsync(bytes, start, length, position))
    this.monitor.afterWrite(bytes, start, length, position)
  }

  /** Writes zeros that are not encrypted, so records may take their place. */
  pad(zeros: Uint8Array, length: number, position: number): void {
    this.beforeWrite(position, length)
    this.verbatim.write(zeros, 0, length, position)
  }

  truncate(size: number): void {
    this.monitor.beforeTruncate(size)
    this.sink.truncate(size)
  }

  sync(): void {
    attemptIo('sync', this.path, () => this.fs.sync(this.disk.descriptor))
    this.monitor.atSync()
  }

  /** How many descriptors, or _lanes_, the file can be synced through. */
  get lanes(): number {
    return 1 + this.spares.length
  }

  /**
   * Opens the file again until it has `lanes`, if the system allows. Linux reports a failed write-back once to each
   * opening of a file, so syncs in different lanes cannot take each other's errors. A lane may not hear of an error
   * from before it was opened.
   */
  widen(lanes: number): void {
    const { fs } = this
    const route = fs.shortcut(this.disk.descriptor)
    ignoringFailure(() => {
      while (route && this.lanes < lanes && fs.status(route).identity === this.status().identity)
        this.spares.push(fs.open(route, 'read'))
    })
  }

  syncAsync(lane = 0): Promise<void> {
    return this.callAsync('sync', async () => {
      const syncing = this.fs.syncAsync(lane === 0 ? this.disk.descriptor : this.spares[lane - 1])
      // While the disk works, the check is free. A removal just after it is no different from one just after the sync.
      try {
        this.monitor.atSync()
      } finally {
        await syncing
      }
    })
  }

  /**
   * Closes once no call is in flight, since its descriptor could otherwise be given to another file. Never throws: what
   * must be durable has been synced.
   */
  close(): void {
    const descriptor = this.takeDescriptor()
    // The system frees the descriptor even if the close fails.
    if (descriptor !== CLOSED) ignoringFailure(() => this.fs.close(descriptor))
  }

  /**
   * Closes off the main thread, for a file that may have been deleted: its last close frees its blocks, which takes
   * milliseconds.
   */
  async closeAsync(): Promise<void> {
    const descriptor = this.takeDescriptor()
    if (descriptor !== CLOSED) await this.fs.closeAsync(descriptor).catch(() => {})
  }

  private beforeWrite(position: number, length: number): void {
    assert(this.takesWrites, 'a file that is written to takes writes')
    this.monitor.beforeWrite(position, length)
  }

  /** Gives up the descriptor for closing, or gives `CLOSED` if it is closed already or a call still uses it. */
  private takeDescriptor(): number {
    this.closing = true
    if (this.callsInFlight > 0) return CLOSED
    for (const spare of this.spares.splice(0)) ignoringFailure(() => this.fs.close(spare))
    const { descriptor } = this.disk
    this.disk.descriptor = CLOSED
    return descriptor
  }

  private async callAsync<T>(action: string, run: () => Promise<T>): Promise<T> {
    this.callsInFlight++
    try {
      return await run()
    } catch (cause) {
      throw ioFailure(action, this.path, cause)
    } finally {
      this.callsInFlight--
      if (this.closing) this.close()
    }
  }
}
