import fs from 'node:fs'
import { promisify } from 'node:util'

/** `create` refuses a file that exists; it and `write` also allow reading. */
export type OpenMode = 'read' | 'write' | 'create'

/**
 * Everything that Firkin asks of a disk. Calls fail as Node's do, with an errno `code`, and a read or write
 * may move fewer bytes than asked. The rest of the code goes through `Folder` and `File`.
 */
export interface FileSystem {
  readonly platform: NodeJS.Platform
  open(path: string, mode: OpenMode): number
  close(descriptor: number): void
  closeAsync(descriptor: number): Promise<void>
  size(descriptor: number): number
  read(descriptor: number, bytes: Uint8Array, start: number, length: number, position: number): number
  readAsync(...call: Parameters<FileSystem['read']>): Promise<number>
  write(descriptor: number, bytes: Uint8Array, start: number, length: number, position: number): number
  writeAsync(...call: Parameters<FileSystem['write']>): Promise<number>
  truncate(descriptor: number, size: number): void
  /** Makes a file's contents and length durable, but not its name; or a directory's names. */
  sync(descriptor: number): void
  syncAsync(descriptor: number): Promise<void>
  list(directory: string): string[]
  makeDirectory(directory: string): void
  rename(from: string, to: string): Promise<void>
  remove(path: string): Promise<void>
}

const OPEN_FLAGS = { read: 'r', write: 'r+', create: 'wx+' } as const

export const nodeFileSystem: FileSystem = {
  platform: process.platform,
  open: (path, mode) => fs.openSync(path, OPEN_FLAGS[mode]),
  close: (descriptor) => fs.closeSync(descriptor),
  closeAsync: (descriptor) => promisify(fs.close)(descriptor),
  size: (descriptor) => fs.fstatSync(descriptor).size,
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
  makeDirectory: (directory) => fs.mkdirSync(directory),
  rename: (from, to) => fs.promises.rename(from, to),
  remove: (path) => fs.promises.unlink(path),
}
