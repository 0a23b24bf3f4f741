import { dirname } from 'node:path'
import type { FileSystem, Status } from './file-system.js'
import { statusIfAny } from './place.js'

const OWNER = 0o700
const GROUP = 0o070
const OTHERS = 0o007
const GROUP_MAY_ENTER = 0o010
const OTHERS_MAY_ENTER = 0o001
const READ_WRITE = 0o666

/** Whose a store is, and who else may use it: what its new files are given, whoever creates them. */
export class Ownership {
  private constructor(
    private readonly fs: FileSystem,
    private readonly holder: Pick<Status, 'owner' | 'group'> | undefined,
    readonly fileMode: number,
    readonly directoryMode: number,
    /** Whether the creator's umask has no say. Root's must not shut the store's own users out. */
    private readonly isExact: boolean,
  ) {}

  /** That of `model`, a file of the store, if there is one yet; and never more open than the directory. */
  static of(fs: FileSystem, directory: Status, model: Status | undefined): Ownership {
    const admitted =
      OWNER |
      (directory.mode & GROUP_MAY_ENTER && GROUP) |
      (directory.mode & OTHERS_MAY_ENTER && GROUP | OTHERS)
    const fileMode = (((model?.mode ?? READ_WRITE) & admitted) | OWNER) & READ_WRITE
    return new Ownership(
      fs,
      model ?? directory,
      fileMode,
      (directory.mode & admitted) | OWNER,
      model !== undefined,
    )
  }

  /** For the creator alone. */
  static private(fs: FileSystem): Ownership {
    return new Ownership(fs, undefined, OWNER & READ_WRITE, OWNER, false)
  }

  /** For a copy elsewhere of the store at `path`, which the directories above that no longer shield. */
  forCopyOf(path: string): Ownership {
    let admitted = OWNER | GROUP | OTHERS
    for (; dirname(path) !== path; path = dirname(path)) {
      const above = statusIfAny(this.fs, dirname(path))
      if (!above || above.mode & OTHERS_MAY_ENTER) continue
      admitted &= above.mode & GROUP_MAY_ENTER && above.group === this.holder?.group ? OWNER | GROUP : OWNER
    }
    const { fs, holder, fileMode, directoryMode } = this
    return new Ownership(fs, holder, fileMode & admitted, directoryMode & admitted, false)
  }

  /** For a file that was just created with `fileMode`. Does as much as the user and the file system allow. */
  giveFile(descriptor: number): void {
    attempt(() => {
      const status = this.fs.status(descriptor)
      let mode = this.isExact ? this.fileMode : status.mode
      // What the store's group may do is not for another group to do.
      if (!this.give(descriptor, status)) mode &= ~GROUP | ((mode & OTHERS) << 3)
      if (mode !== status.mode) this.fs.setMode(descriptor, mode)
    })
  }

  /** For a directory that was just created with `directoryMode`. */
  giveDirectory(path: string): void {
    attempt(() => this.give(path, this.fs.status(path)))
  }

  /** Only root can give a file away, but a member of the group can give it that. Returns whether it has the group. */
  private give(target: number | string, { owner, group }: Status): boolean {
    const { fs, holder = { owner, group } } = this
    if (owner !== holder.owner && attempt(() => fs.setOwner(target, holder.owner, holder.group))) return true
    return group === holder.group || attempt(() => fs.setOwner(target, owner, holder.group))
  }
}

function attempt(change: () => unknown): boolean {
  try {
    change()
    return true
  } catch {
    return false
  }
}
