import fs from 'node:fs'
import { sep } from 'node:path'
import { promisify } from 'node:util'
import { elapsed, ignoringFailure } from '@firkin/base'
import { createDirectory, createFile, type Permissions } from './permissions.js'

/** `create` refuses a file that exists; it and `write` also allow reading. */
export type OpenMode = 'read' | 'write' | 'create' | 'directory'

export interface Status extends Permissions {
  /**
   * The device and the inode. Some releases of Node on Windows give another device for a path than for a descriptor, so
   * only two identities that were taken in the same way are sure to be equal for one file.
   */
  identity: string
  /** How many names the file has. Some file systems do not count them, and always say 0. */
  links: number
  size: number
  /** When the file's contents, name, owner or mode last changed. No program can set this time back. */
  changedAt: number
}

/**
 * Everything that Firkin asks of a disk. Calls fail as Node's do, with an errno `code`, and a read or write
 * may move fewer bytes than asked. The rest of the code goes through `Folder` and `File`.
 */
export interface FileSystem {
  readonly platform: NodeJS.Platform
  /** Milliseconds from some fixed point, by which a monitor spaces its checks. */
  elapsed(): number
  /** A file that is created gets `permissions` whatever the umask, or is private without them. */
  open(path: string, mode: OpenMode, permissions?: Permissions): number
  close(descriptor: number): void
  closeAsync(descriptor: number): Promise<void>
  size(descriptor: number): number
  /** The same as `status(descriptor).links`, at less cost. */
  links(descriptor: number): number
  status(target: number | string): Status
  read(descriptor: number, bytes: Uint8Array, start: number, length: number, position: number): number
  readAsync(...call: Parameters<FileSystem['read']>): Promise<number>
  write(descriptor: number, bytes: Uint8Array, start: number, length: number, position: number): number
  writeAsync(...call: Parameters<FileSystem['write']>): Promise<number>
  truncate(descriptor: number, size: number): void
  /** Makes a file's contents and length durable, but not its name; or a directory's names. */
  sync(descriptor: number): void
  syncAsync(descriptor: number): Promise<void>
  list(directory: string): string[]
  /** Creates a directory that is private to its creator, or to the owner of `original`. */
  makeDirectory(directory: string, original?: Permissions): void
  /** What an ordinary user may still write to the directory's disk. `Infinity` if the disk has no known size. */
  freeBytes(directory: string): number
  /** The same path without links. */
  resolve(path: string): string
  /** A path that leads through a descriptor, if the system may have one. */
  shortcut(descriptor: number): string | undefined
  rename(from: string, to: string): Promise<void>
  renameNow(from: string, to: string): void
  remove(path: string): Promise<void>
  removeNow(path: string): void
}

const OPEN_FLAGS = { read: 'r', write: 'r+', directory: fs.constants.O_DIRECTORY ?? 'r' }

/** Deno keeps `/proc` for programs with every permission, and would stop to ask for them. */
const HAS_PROC = process.platform === 'linux' && !('Deno' in globalThis)

function statusOf(target: number | string): Status {
  // A file's number can have more bits than a double.
  const stats =
    typeof target === 'number'
      ? fs.fstatSync(target, { bigint: true })
      : fs.statSync(target, { bigint: true })
  return {
    identity: `${stats.dev}:${stats.ino}`,
    links: Number(stats.nlink),
    size: Number(stats.size),
    changedAt: Number(stats.ctimeNs ?? stats.ctimeMs),
    owner: Number(stats.uid),
    group: Number(stats.gid),
    mode: Number(stats.mode) & 0o777,
  }
}

export const nodeFileSystem: FileSystem = {
  platform: process.platform,
  elapsed,
  open: (path, mode, permissions) =>
    mode === 'create' ? createFile(path, permissions) : fs.openSync(path, OPEN_FLAGS[mode]),
  close: (descriptor) => fs.closeSync(descriptor),
  closeAsync: (descriptor) => promisify(fs.close)(descriptor),
  size: (descriptor) => fs.fstatSync(descriptor).size,
  links: (descriptor) => fs.fstatSync(descriptor).nlink,
  status: statusOf,
  read: (descriptor, bytes, start, length, position) =>
    fs.readSync(descriptor, bytes, start, length, position),
  readAsync: (...call) =>
    new Promise((resolve, reject) =>
      fs.read(...call, (error, count) => (error ? reject(error) : resolve(count))),
    ),
  write: (descriptor, bytes, start, length, position) =>
    fs.writeSync(descriptor, bytes, start, length, position),
  writeAsync: (...call) =>
    new Promise((resolve, reject) =>
      fs.write(...call, (error, count) => (error ? reject(error) : resolve(count))),
    ),
  truncate: (descriptor, size) => fs.ftruncateSync(descriptor, size),
  sync: (descriptor) => fs.fdatasyncSync(descriptor),
  syncAsync: (descriptor) =>
    new Promise((resolve, reject) =>
      fs.fdatasync(descriptor, (error) => (error ? reject(error) : resolve())),
    ),
  list: (directory) => fs.readdirSync(directory),
  makeDirectory: createDirectory,
  freeBytes(directory) {
    const { blocks, bavail, bsize } = fs.statfsSync(directory)
    return blocks > 0 ? Math.max(0, bavail * bsize) : Infinity
  },
  resolve: (path) => fs.realpathSync(path),
  shortcut: (descriptor) => (HAS_PROC ? `/proc/self/fd/${descriptor}` : undefined),
  rename: (from, to) => fs.promises.rename(from, to),
  renameNow: (from, to) => fs.renameSync(from, to),
  remove: (path) => fs.promises.unlink(path),
  removeNow: (path) => fs.unlinkSync(path),
}

/** A file's status, or `undefined` after any failure. */
export function statusIfAny(fs: FileSystem, target: number | string): Status | undefined {
  return ignoringFailure(() => fs.status(target))
}

/** A text that differs once a file or a directory has changed, except for changes within one tick of its clock. */
export function fingerprintOf({ identity, size, changedAt }: Status): string {
  return `${identity} ${size} ${changedAt}`
}

/** Joins a directory and a name, at less cost than `path.join`, which also normalizes. */
export function pathWithin(directory: string, name: string): string {
  return directory.endsWith(sep) ? directory + name : directory + sep + name
}
