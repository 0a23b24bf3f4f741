import { dirname, sep } from 'node:path'
import { errnoOf, ioFailure } from './failures.js'
import type { FileSystem, OpenMode } from './file-system.js'
import { File } from './file.js'
import { delay } from './timers.js'

/** What Windows answers while another process, a reader or a virus scanner, has the file open. */
const WINDOWS_BUSY = ['EPERM', 'EACCES', 'EBUSY']
const WINDOWS_RETRIES = 8
/** What a directory further up may answer, which this process can hardly have changed. */
const NOT_OURS_TO_SYNC = ['EACCES', 'EPERM', 'EROFS', 'EINVAL', 'ENOTSUP']

/** A directory on a file system. Failures are `FIRKIN_IO`. */
export class Folder {
  /** `path` is absolute, so that a later `chdir` changes nothing. */
  constructor(
    readonly fs: FileSystem,
    readonly path: string,
  ) {}

  pathOf(name: string): string {
    return this.path.endsWith(sep) ? this.path + name : this.path + sep + name
  }

  open(name: string, mode: OpenMode): File {
    return new File(this.fs, this.pathOf(name), mode)
  }

  openIfExists(name: string): File | undefined {
    try {
      return this.open(name, 'read')
    } catch (error) {
      if (errnoOf(error) === 'ENOENT') return undefined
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
  async fill(name: string, writeContents: (file: File) => Promise<void>): Promise<void> {
    const file = this.open(name, 'create')
    try {
      await writeContents(file)
      await file.syncAsync()
    } finally {
      file.close()
    }
  }

  /** The names in the directory: none, if it does not exist. */
  list(): string[] {
    try {
      return this.fs.list(this.path)
    } catch (cause) {
      if (errnoOf(cause) === 'ENOENT') return []
      throw ioFailure('list', this.path, cause)
    }
  }

  /** Creates the directory and its missing parents, durably. */
  async create(): Promise<void> {
    this.make()
    // Those that were there too: whoever made them may have died before this step.
    for (let folder = this.parent; folder; folder = folder.parent) {
      await folder.sync().catch((error: unknown) => {
        if (!NOT_OURS_TO_SYNC.includes(errnoOf(error) ?? '')) throw error
      })
    }
  }

  rename(from: string, to: string): Promise<void> {
    return this.change('rename', from, () => this.fs.rename(this.pathOf(from), this.pathOf(to)))
  }

  /** Succeeds if the file is already gone. */
  async remove(name: string): Promise<void> {
    await this.change('remove', name, () => this.fs.remove(this.pathOf(name))).catch((error: unknown) => {
      if (errnoOf(error) !== 'ENOENT') throw error
    })
  }

  /**
   * The directory as a file, whose sync makes the creates, renames and removals in it durable. There is none
   * on Windows, which refuses to sync a directory, and whose NTFS journals those changes in order.
   */
  openForSync(): File | undefined {
    return this.fs.platform === 'win32' ? undefined : new File(this.fs, this.path, 'read')
  }

  async sync(): Promise<void> {
    const directory = this.openForSync()
    try {
      await directory?.syncAsync()
    } finally {
      directory?.close()
    }
  }

  private get parent(): Folder | undefined {
    return dirname(this.path) === this.path ? undefined : new Folder(this.fs, dirname(this.path))
  }

  private make(parentIsThere = false): void {
    try {
      this.fs.makeDirectory(this.path)
    } catch (cause) {
      if (errnoOf(cause) === 'EEXIST') return
      if (errnoOf(cause) !== 'ENOENT' || parentIsThere) throw ioFailure('create', this.path, cause)
      this.parent?.make()
      this.make(true)
    }
  }

  private async change(action: string, name: string, run: () => Promise<void>): Promise<void> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await run()
      } catch (cause) {
        const busy = this.fs.platform === 'win32' && WINDOWS_BUSY.includes(errnoOf(cause) ?? '')
        if (!busy || attempt === WINDOWS_RETRIES) throw ioFailure(action, this.pathOf(name), cause)
        await delay(2 ** attempt)
      }
    }
  }
}
