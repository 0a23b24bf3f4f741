import { basename } from 'node:path'
import { elapsed } from '@firkin/base'
import type { FileSystem, OpenMode, Status } from './file-system.js'

/** A file is a list of pages, so that it grows without being copied. */
const PAGE_BYTES = 16 * 1024
/** As `chown` takes it, -1 leaves a file to whoever created it. So a copy on a disk is private to the user who makes it. */
const PERMISSIONS = { owner: -1, group: -1, mode: 0o600 }

let lastInode = 0

class Inode {
  readonly number = ++lastInode
  links = 1
  size = 0
  /** Stands in for the time of the last change. Callers only ask whether that has moved, so a count will do. */
  changedAt = 0
  /** What lies past `size` is zeros. */
  private readonly pages: Buffer[] = []

  read(bytes: Uint8Array, start: number, length: number, position: number): number {
    const count = Math.max(0, Math.min(length, this.size - position))
    for (let done = 0; done < count;) {
      const offset = (position + done) % PAGE_BYTES
      const page = this.pages[Math.floor((position + done) / PAGE_BYTES)]
      done += page.copy(bytes, start + done, offset, Math.min(PAGE_BYTES, offset + count - done))
    }
    return count
  }

  write(bytes: Uint8Array, start: number, length: number, position: number): number {
    this.resize(Math.max(this.size, position + length))
    for (let done = 0; done < length;) {
      const offset = (position + done) % PAGE_BYTES
      const piece = bytes.subarray(start + done, start + Math.min(length, done + PAGE_BYTES - offset))
      this.pages[Math.floor((position + done) / PAGE_BYTES)].set(piece, offset)
      done += piece.length
    }
    return length
  }

  resize(size: number): void {
    const { pages } = this
    const count = Math.ceil(size / PAGE_BYTES)
    if (size < this.size) {
      pages.length = count
      pages.at(-1)?.fill(0, size - (count - 1) * PAGE_BYTES)
    }
    while (pages.length < count) pages.push(Buffer.alloc(PAGE_BYTES))
    this.size = size
    this.changedAt++
  }
}

/** One directory of files in memory, which exists from the start. A file that is removed lasts while it is open. */
export class MemoryFileSystem implements FileSystem {
  /** Its files behave as those of Linux do, on any system. */
  readonly platform = 'linux'
  readonly elapsed = elapsed
  private readonly directory = new Inode()
  private readonly files = new Map<string, Inode>()
  private readonly descriptors = new Map<number, Inode>()
  private lastDescriptor = 0

  /** Each asynchronous call awaits `share`. None of them waits for a disk, so a loop of them would hold the thread. */
  constructor(
    private readonly path: string,
    private readonly share: () => Promise<void> | undefined,
  ) {}

  /** Removes every file. */
  clear(): void {
    this.files.clear()
  }

  open(path: string, mode: OpenMode): number {
    if (mode === 'create') {
      if (this.files.has(basename(path))) throw systemError('EEXIST', path)
      this.link(path, new Inode())
    }
    this.descriptors.set(++this.lastDescriptor, this.inodeOf(path))
    return this.lastDescriptor
  }

  close(descriptor: number): void {
    this.descriptors.delete(descriptor)
  }

  async closeAsync(descriptor: number): Promise<void> {
    this.close(descriptor)
  }

  size(descriptor: number): number {
    return this.inodeOf(descriptor).size
  }

  links(descriptor: number): number {
    return this.inodeOf(descriptor).links
  }

  status(target: number | string): Status {
    const { number, links, size, changedAt } = this.inodeOf(target)
    return { identity: `memory:${number}`, links, size, changedAt, ...PERMISSIONS }
  }

  read(descriptor: number, bytes: Uint8Array, start: number, length: number, position: number): number {
    return this.inodeOf(descriptor).read(bytes, start, length, position)
  }

  readAsync(...call: Parameters<FileSystem['read']>): Promise<number> {
    return this.inTurn(() => this.read(...call))
  }

  write(descriptor: number, bytes: Uint8Array, start: number, length: number, position: number): number {
    return this.inodeOf(descriptor).write(bytes, start, length, position)
  }

  writeAsync(...call: Parameters<FileSystem['write']>): Promise<number> {
    return this.inTurn(() => this.write(...call))
  }

  truncate(descriptor: number, size: number): void {
    this.inodeOf(descriptor).resize(size)
  }

  sync(): void {}

  async syncAsync(): Promise<void> {}

  list(): string[] {
    return [...this.files.keys()]
  }

  makeDirectory(path: string): void {
    throw systemError(path === this.path ? 'EEXIST' : 'ENOTSUP', path)
  }

  freeBytes(): number {
    return Infinity
  }

  resolve(path: string): string {
    return path
  }

  shortcut(): string {
    return this.path
  }

  async rename(from: string, to: string): Promise<void> {
    this.renameNow(from, to)
  }

  renameNow(from: string, to: string): void {
    const inode = this.inodeOf(from)
    if (this.files.has(basename(to))) this.removeNow(to)
    this.files.delete(basename(from))
    this.link(to, inode)
  }

  async remove(path: string): Promise<void> {
    this.removeNow(path)
  }

  removeNow(path: string): void {
    this.inodeOf(path).links = 0
    this.files.delete(basename(path))
    this.directory.changedAt++
  }

  private link(path: string, inode: Inode): void {
    this.files.set(basename(path), inode)
    this.directory.changedAt++
  }

  private inodeOf(target: number | string): Inode {
    if (target === this.path) return this.directory
    const inode = typeof target === 'number' ? this.descriptors.get(target) : this.files.get(basename(target))
    if (inode) return inode
    throw systemError(typeof target === 'number' ? 'EBADF' : 'ENOENT', target)
  }

  private async inTurn<T>(call: () => T): Promise<T> {
    const result = call()
    await this.share()
    return result
  }
}

/** It has no stack. A new store asks twenty times for a file that is missing, and traces would be much of the cost of that. */
function systemError(code: string, target: number | string): Error {
  return Object.assign(Object.create(Error.prototype) as Error, { code, message: `${code}: ${target}` })
}
