import { errnoOf, ioFailure } from '../failures.js'
import type { FileSystem, Status } from './file-system.js'
import { File } from './file.js'

/** Enough for the CRC of a manifest, or the header of a partition. */
const HEAD_BYTES = 64

/**
 * A file that nobody else may change. A directory stays the same one when it is emptied, or when another store is
 * copied over it; this is how its holder finds out.
 */
export class Witness {
  /** Both are `undefined` while there is no such file. */
  private stamp: string | undefined
  private head: string | undefined
  private isChanging = false

  constructor(
    private readonly fs: FileSystem,
    readonly path: string,
    private readonly route: string,
  ) {
    this.stamp = this.stampNow()
    this.head = this.stamp && this.headAt(route)
  }

  /**
   * Costs one `stat`, unless the file has been touched. If it then reads as before, that may have been a `chmod`, or
   * a copy that is as old as the file: `isRestIntact` decides.
   */
  isUnchanged(isRestIntact: () => boolean): boolean {
    if (this.isChanging) return true
    const stamp = this.stampNow()
    if (stamp === this.stamp) return true
    if ((stamp && this.headAt(this.route)) !== this.head || !isRestIntact()) return false
    this.stamp = stamp
    return true
  }

  /** For the holder's own `change`, which renames the file at `successor` over this one, or else removes it. */
  async through(change: () => Promise<void> | void, successor?: string): Promise<void> {
    const head = successor && this.headAt(successor)
    this.isChanging = true
    try {
      await change()
      this.head = head
      this.stamp = this.stampNow()
    } finally {
      this.isChanging = false
    }
  }

  private headAt(route: string): string {
    const file = new File(this.fs, this.path, 'read', { route })
    try {
      return file.readBytes(0, HEAD_BYTES).toString('latin1')
    } finally {
      file.close()
    }
  }

  private stampNow(): string | undefined {
    try {
      return stampOf(this.fs.status(this.route))
    } catch (cause) {
      if (errnoOf(cause) === 'ENOENT') return undefined
      throw ioFailure('find', this.path, cause)
    }
  }
}

/** Differs once a file or a directory has changed, but for changes within one tick of its file system's clock. */
export function stampOf({ identity, size, changedAt }: Status): string {
  return `${identity} ${size} ${changedAt}`
}
