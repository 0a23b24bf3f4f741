import { dirname } from 'node:path'
import { assert, displaced, ioFailure } from '../failures.js'
import { type Bytes, type ReadableBytes, readBytes } from '../storage/bytes.js'
import { DiskBytes } from '../storage/disk-bytes.js'
import { type EncryptedBytes, ENVELOPE_BYTES } from '../storage/encrypted-bytes.js'
import type { FramedBytes } from '../storage/framed-bytes.js'
import { type Layers, layersOf, type Storage } from '../storage/layers.js'
import type { FileSystem, OpenMode, Status } from './file-system.js'
import type { Lull } from './lull.js'
import type { Ownership } from './ownership.js'
import type { Seal } from './seal.js'

const CLOSED = -1
/** A check costs more than a small write. So a burst of writes has one, and a busy writer one this often. */
export const CHECK_INTERVAL_MS = 10

/** What a folder tells a file of its own. */
export interface Whereabouts {
  /** The path to open it by. */
  route: string
  /** For a file that is created. */
  ownership?: Ownership
  /** Throws if the folder is no longer its holder's. */
  confirm?: () => void
  /** For a file that is read. Whether another store may have been copied over it. */
  isSuspect?: () => boolean
  /** For a file that is synced. */
  lull?: Lull
  /** For the file to set as it writes, and to check. */
  seal?: Seal
  /** Without it, the file is taken as the disk has it. */
  storage?: Storage
}

/**
 * An open file. Reads and writes are positional and complete; failures are `FIRKIN_IO`. The system goes on taking
 * writes and syncs for a file that has been removed, so a sync fails here if what it has made durable is nowhere.
 *
 * Offsets and sizes are those of the plain contents, also if they are stored encrypted or compressed.
 */
export class File {
  readonly encrypted: EncryptedBytes | undefined
  readonly framed: FramedBytes | undefined

  private readonly disk: DiskBytes
  private readonly source: ReadableBytes
  private readonly sink: Bytes
  private readonly mustEncrypt: boolean
  private callsInFlight = 0
  private closing = false
  private readonly countsLinks: boolean
  private readonly confirmFolder: (() => void) | undefined
  private readonly isSuspect: (() => boolean) | undefined
  private lull: Lull | undefined
  private readonly seal: Seal | undefined
  private sealIsDue = true
  private isUnwritten: boolean
  private checkedAt = -Infinity
  private watched: Seal | undefined
  private watchedAt = -Infinity
  /** Whether a read has found a watched file to be another. */
  wasOverwritten = false

  constructor(
    private readonly fs: FileSystem,
    readonly path: string,
    mode: OpenMode,
    { route, ownership, confirm, isSuspect, lull, seal, storage }: Whereabouts = { route: path },
  ) {
    const action = mode === 'create' ? 'create' : 'open'
    const descriptor = this.call(action, () => fs.open(route, mode, ownership?.fileMode))
    this.disk = new DiskBytes(fs, path, descriptor)
    this.confirmFolder = confirm
    this.isSuspect = isSuspect
    this.lull = lull
    this.seal = seal
    this.isUnwritten = mode === 'create'
    let layers: Layers | undefined
    try {
      this.countsLinks = mode !== 'read' && this.call(action, () => fs.links(descriptor)) > 0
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
    ownership?.giveFile(descriptor)
  }

  /** A compressed file takes none. An encrypted one takes them only from its creator, and only until it is cut. */
  get takesWrites(): boolean {
    return !this.framed && (this.encrypted?.isWritable ?? !this.mustEncrypt)
  }

  /** The file without its cipher, which padding is not under. */
  get verbatim(): Bytes {
    return this.encrypted?.verbatim ?? this.disk
  }

  status(): Status {
    return this.call('measure', () => this.fs.status(this.disk.descriptor))
  }

  size(): number {
    return this.source.size()
  }

  /** For a file that another process writes. From now on, reads fail once it no longer has this seal. */
  watch(seal: Seal): void {
    this.watched = seal
  }

  /** Returns the count, which is less than `length` only at the end of the file. */
  read(bytes: Uint8Array, start: number, length: number, position: number): number {
    const count = this.source.read(bytes, start, length, position)
    if (this.watched && this.fs.elapsed() - this.watchedAt >= CHECK_INTERVAL_MS) this.checkWatched()
    this.checkSuspect()
    return count
  }

  /** One system call, which may fill only a part, and checks and decrypts nothing. For a hint that the file has changed. */
  peek(bytes: Uint8Array, position: number): void {
    const at = this.encrypted ? position + ENVELOPE_BYTES : position
    this.call('read', () => this.fs.read(this.disk.descriptor, bytes, 0, bytes.length, at))
  }

  readAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number> {
    return this.callAsync('read', async () => {
      const count = await this.source.readAsync(bytes, start, length, position)
      this.checkWatched()
      this.checkSuspect()
      return count
    })
  }

  /** Up to `length` bytes, in a buffer of their own. */
  readBytes(position: number, length: number): Buffer {
    return readBytes(this, position, length)
  }

  /** After a failure, any part of the bytes may be in the file. */
  write(bytes: Uint8Array, start: number, length: number, position: number): void {
    this.beforeWrite(position, length)
    this.sink.write(bytes, start, length, position)
    this.afterWrite(bytes, start, length, position)
  }

  async writeAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<void> {
    this.beforeWrite(position, length)
    await this.callAsync('write to', () => this.sink.writeAsync(bytes, start, length, position))
    this.afterWrite(bytes, start, length, position)
  }

  /** Writes zeros that are not encrypted, so records may take their place. */
  pad(zeros: Uint8Array, length: number, position: number): void {
    this.beforeWrite(position, length)
    this.verbatim.write(zeros, 0, length, position)
  }

  truncate(size: number): void {
    this.check()
    this.seal?.lift(size, Infinity)
    this.sink.truncate(size)
  }

  sync(): void {
    this.call('sync', () => this.fs.sync(this.disk.descriptor))
    this.requireInPlace()
  }

  syncAsync(): Promise<void> {
    return this.callAsync('sync', async () => {
      const syncing = this.fs.syncAsync(this.disk.descriptor)
      // While the disk works, the check is free. A removal just after it is no different from one just after the sync.
      try {
        this.requireInPlace()
      } finally {
        await syncing
      }
    })
  }

  /**
   * Waits for calls in flight, whose descriptor could otherwise be given to another file. Never throws: what
   * must be durable has been synced, and the system frees the descriptor whatever it answers.
   */
  close(): void {
    const descriptor = this.surrender()
    try {
      if (descriptor !== CLOSED) this.fs.close(descriptor)
    } catch {
      // See above.
    }
  }

  /** For a file that may have been deleted: its last close frees its blocks, which takes milliseconds. */
  async closeAsync(): Promise<void> {
    const descriptor = this.surrender()
    if (descriptor !== CLOSED) await this.fs.closeAsync(descriptor).catch(() => {})
  }

  private checkWatched(): void {
    if (!this.watched) return
    if (!this.watched.isIntactIn(this.source)) {
      this.wasOverwritten = true
      this.watchedAt = -Infinity
      throw displaced(this.path, 'was overwritten')
    }
    this.watchedAt = this.fs.elapsed()
  }

  /** Nobody can reach a file that has lost its name, so that one is still good to read. */
  private checkSuspect(): void {
    if (this.isSuspect?.() && this.call('read', () => this.fs.links(this.disk.descriptor)) > 0)
      throw displaced(dirname(this.path), 'was moved or overwritten')
  }

  private beforeWrite(position: number, length: number): void {
    assert(this.takesWrites, 'a file that is written to takes writes')
    this.checkIfDue()
    this.isUnwritten = false
    this.seal?.lift(position, position + length)
  }

  /** The seal moves on only after a check. Otherwise a write into an overwritten file would set a sound one. */
  private afterWrite(bytes: Uint8Array, start: number, length: number, position: number): void {
    const { seal } = this
    if (seal && (this.sealIsDue || !seal.isSet) && seal.set(bytes, start, length, position))
      this.sealIsDue = false
  }

  private requireInPlace(): void {
    if (
      this.countsLinks &&
      !this.lull?.holds() &&
      this.call('sync', () => this.fs.links(this.disk.descriptor)) === 0
    ) {
      // It will not be there at the next sync either.
      this.lull = undefined
      throw displaced(this.path, 'was removed')
    }
    this.checkIfDue()
  }

  private checkIfDue(): void {
    if (this.confirmFolder && this.fs.elapsed() - this.checkedAt >= CHECK_INTERVAL_MS) this.check()
  }

  private check(): void {
    if (!this.confirmFolder) return
    this.checkedAt = -Infinity
    this.confirmFolder()
    const isOverwritten = this.isUnwritten ? this.size() > 0 : this.seal?.isIntactIn(this) === false
    if (isOverwritten) throw displaced(this.path, 'was overwritten')
    this.checkedAt = this.fs.elapsed()
    this.sealIsDue = true
  }

  private surrender(): number {
    this.closing = true
    if (this.callsInFlight > 0) return CLOSED
    const { descriptor } = this.disk
    this.disk.descriptor = CLOSED
    return descriptor
  }

  private call<T>(action: string, run: () => T): T {
    try {
      return run()
    } catch (cause) {
      throw ioFailure(action, this.path, cause)
    }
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
