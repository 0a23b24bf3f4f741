import { displaced } from '../failures.js'
import type { FileSystem } from './file-system.js'
import { CHECK_INTERVAL_MS, type File } from './file.js'
import type { Seal } from './seal.js'
import type { Witness } from './witness.js'

/** Notices when a directory's contents are no longer its writer's, by one witness and by the seals of what it wrote. */
export class Guard {
  /** Of the files that have been written, by name. */
  readonly seals = new Map<string, Seal>()
  witness: Witness | undefined
  private witnessedAt = -Infinity

  /** `openUnguarded` gives `undefined` for a file that is not there. */
  constructor(
    private readonly fs: Pick<FileSystem, 'elapsed'>,
    private readonly openUnguarded: (name: string) => File | undefined,
  ) {}

  confirm(): void {
    if (this.witness?.isUnchanged(this.areSealsIntact) === false)
      throw displaced(this.witness.path, 'was removed or replaced')
  }

  /** Asked at every read, so it trusts a good answer for a moment. */
  readonly isSuspect = (): boolean => {
    const now = this.fs.elapsed()
    if (now - this.witnessedAt < CHECK_INTERVAL_MS) return false
    if (this.witness?.isUnchanged(this.areSealsIntact) === false) return true
    this.witnessedAt = now
    return false
  }

  /** For the writer's own `change` to a file, which renames the one at `successor` over it, or else removes it. */
  allow(path: string, change: () => Promise<void> | void, successor?: string): Promise<void> | void {
    return this.witness?.path === path ? this.witness.through(change, successor) : change()
  }

  standDown(): void {
    this.witness = undefined
    this.seals.clear()
  }

  private readonly areSealsIntact = (): boolean =>
    [...this.seals].every(([name, seal]) => {
      const file = this.openUnguarded(name)
      try {
        return file !== undefined && seal.isIntactIn(file)
      } finally {
        file?.close()
      }
    })
}
