import fs from 'node:fs'
import { promisify } from 'node:util'
import { elapsed } from '../timers.js'

/** `create` refuses a file that exists; it and `write` also allow reading. */
export type OpenMode = 'read' | 'write' | 'create' | 'directory'

export interface Status {
  /** No two files that exist at one time have the same. */
  identity: string
  /** How many names it has. Some file systems do not count them, and always say 0. */
  links: number
  size: number
  /** Of its contents, name, owner or mode. No program can set it back. */
  changedAt: number
  owner: number
  group: number
  /** The nine permission bits. */
  mode: number
}

/**
 * Everything that Firkin asks of a disk. Calls fail as Node's do, with an errno `code`, and a read or write
 * may move fewer bytes than asked. The rest of the code goes through `Folder` and `File`.
 */
export interface FileSystem {
  readonly platform: NodeJS.Platform
  /** Milliseconds from some fixed point, by which a file spaces its checks. */
  elapsed(): number
  /** The umask applies to `permissions`. */
  open(path: string, mode: OpenMode, permissions?: number): number
  close(descriptor: number): void
  closeAsync(descriptor: number): Promise<void>
  size(descriptor: number): number
  /** As in `status`, at less cost. */
  links(descriptor: number): number
  status(target: number | string): Status
  /** Does not follow a link. */
  setOwner(target: number | string, owner: number, group: number): void
  setMode(descriptor: number, mode: number): void
  read(descriptor: number, bytes: Uint8Array, start: number, length: number, position: number): number
  readAsync(...call: Parameters<FileSystem['read']>): Promise<number>
  write(descriptor: number, bytes: Uint8Array, start: number, length: number, position: number): number
  writeAsync(...call: Parameters<FileSystem['write']>): Promise<number>
  truncate(descriptor: number, size: number): void
  /** Makes a file's contents and length durable, but not its name; or a directory's names. */
  sync(descriptor: number): void
  syncAsync(descriptor: number): Promise<void>
  list(directory: string): string[]
  makeDirectory(directory: string, permissions?: number): void
  /** The same path without links. */
  resolve(path: string): string
  /** A path that leads through a descriptor, if the system may have one. */
  shortcut(descriptor: number): string | undefined
  rename(from: string, to: string): Promise<void>
  renameNow(from: string, to: string): void
  remove(path: string): Promise<void>
  removeNow(path: string): void
}

const OPEN_FLAGS = { read: 'r', write: 'r+', create: 'wx+', directory: fs.constants.O_DIRECTORY ?? 'r' }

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
  open: (path, mode, permissions) => fs.openSync(path, OPEN_FLAGS[mode], permissions),
  close: (descriptor) => fs.closeSync(descriptor),
  closeAsync: (descriptor) => promisify(fs.close)(descriptor),
  size: (descriptor) => fs.fstatSync(descriptor).size,
  links: (descriptor) => fs.fstatSync(descriptor).nlink,
  status: statusOf,
  setOwner: (target, owner, group) =>
    typeof target === 'number' ? fs.fchownSync(target, owner, group) : fs.lchownSync(target, owner, group),
  setMode: (descriptor, mode) => fs.fchmodSync(descriptor, mode),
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
  makeDirectory: (directory, permissions) => fs.mkdirSync(directory, permissions),
  resolve: (path) => fs.realpathSync(path),
  shortcut: (descriptor) => (HAS_PROC ? `/proc/self/fd/${descriptor}` : undefined),
  rename: (from, to) => fs.promises.rename(from, to),
  renameNow: (from, to) => fs.renameSync(from, to),
  remove: (path) => fs.promises.unlink(path),
  removeNow: (path) => fs.unlinkSync(path),
}
