import { errnoOf, ioFailure } from './failures.js'
import type { FileSystem } from './file-system.js'
import { File } from './file.js'

/** Enough for the CRC of a manifest, or the header of a partition. */
const HEAD_BYTES = 64

/** A file as it was once seen. */
interface Sighting {
  stamp: string
  head: string
}

/**
 * A file that nobody else may change. A directory stays the same one when it is emptied, or when another store is
 * copied over it; this is how its holder finds out.
 */
export class Witness {
  /** `undefined` while there is no such file. */
  private expected: Sighting | undefined
  private isChanging = false

  constructor(
    private readonly fs: FileSystem,
    readonly path: string,
    private readonly route: string,
  ) {
    this.expected = this.look(route)
  }

  /** Costs one `stat`, unless the file has been touched. */
  get isUnchanged(): boolean {
    if (this.isChanging) return true
    const stamp = this.stampOf(this.route)
    if (stamp === this.expected?.stamp) return true
    const found = this.look(this.route)
    if (found?.head !== this.expected?.head) return false
    this.expected = found
    return true
  }

  /** For the holder's own `change`, which renames the file at `successor` over this one, or else removes it. */
  async through(change: () => Promise<void> | void, successor?: string): Promise<void> {
    const next = successor === undefined ? undefined : this.look(successor)
    this.isChanging = true
    try {
      await change()
      this.expected = next
    } finally {
      this.isChanging = false
    }
  }

  private look(route: string): Sighting | undefined {
    const stamp = this.stampOf(route)
    if (stamp === undefined) return undefined
    const file = new File(this.fs, this.path, 'read', { route })
    try {
      return { stamp, head: file.readBytes(0, HEAD_BYTES).toString('latin1') }
    } finally {
      file.close()
    }
  }

  private stampOf(route: string): string | undefined {
    try {
      const { identity, size, modifiedAt } = this.fs.status(route)
      return `${identity} ${size} ${modifiedAt}`
    } catch (cause) {
      if (errnoOf(cause) === 'ENOENT') return undefined
      throw ioFailure('find', this.path, cause)
    }
  }
}
