import { corrupt, FirkinError } from '@firkin/base'
import { type File, type Folder, partitionName } from '@firkin/files'
import { storeClosed } from '../runtime/index.js'

export const MAX_OPEN_PARTITIONS = 128

export function missingPartition(folder: Folder, id: number): FirkinError {
  return corrupt(folder.pathOf(partitionName(id)), 0, 'is missing')
}

function mergedAway(folder: Folder, id: number): FirkinError {
  const message = `${folder.pathOf(partitionName(id))} was merged away while this handle had no owner. Read again, from a new snapshot or iterator.`
  return new FirkinError('FIRKIN_IO', message)
}

/** The partitions that are open for reading. */
export class OpenFiles {
  /** Whether this thread is a guest of a shared store, whose owner may delete the files after a merge. */
  isGuest = false
  /** The files that may be closed to make room, each with the number of the read that last used it. */
  private readonly recent = new Map<number, { file: File; lastUse: number }>()
  private uses = 0
  private readonly kept = new Map<number, File>()
  private closed = false

  /** With `keepAll`, no file is closed to make room: a writer elsewhere may delete it at any time. */
  constructor(
    readonly folder: Folder,
    private keepAll: boolean,
  ) {}

  get(id: number): File {
    const recent = this.recent.get(id)
    if (!recent) return this.kept.get(id) ?? this.open(id)
    recent.lastUse = ++this.uses
    return recent.file
  }

  /** Opens these partitions now, and from now on closes no file to make room. */
  keepOpen(ids: number[]): void {
    this.keepAll = true
    for (const id of ids) this.pin(id)
  }

  /**
   * Opens these partitions, unless they are too many to keep open. The owner of a small store relies on this: it
   * deletes merged files without warning its guests.
   */
  openAll(ids: number[]): void {
    if (this.keepAll || ids.length <= MAX_OPEN_PARTITIONS) for (const id of ids) this.get(id)
  }

  /** Opens a file that is about to be deleted, and does not close it to make room. */
  pin(id: number): void {
    this.kept.set(id, this.get(id))
    this.recent.delete(id)
  }

  close(id: number): void {
    this.closeRecent(id)
    this.kept.get(id)?.close()
    this.kept.delete(id)
  }

  isOpen(id: number): boolean {
    return this.recent.has(id) || this.kept.has(id)
  }

  /** Whether each of these partitions is open or can be opened, and no read has found one overwritten. */
  canRead(ids: number[]): boolean {
    let names: Set<string> | undefined
    return ids.every((id) =>
      this.isOpen(id)
        ? !this.get(id).monitor.wasOverwritten
        : (names ??= new Set(this.folder.list())).has(partitionName(id)),
    )
  }

  async closeAll(): Promise<void> {
    this.closed = true
    for (const id of this.recent.keys()) this.closeRecent(id)
    const files = [...this.kept.values()]
    this.kept.clear()
    await Promise.all(files.map((file) => file.closeAsync()))
  }

  private open(id: number): File {
    if (this.closed) throw storeClosed(this.folder.path)
    const file = this.folder.openIfExists(partitionName(id))
    if (!file) throw this.isGuest ? mergedAway(this.folder, id) : missingPartition(this.folder, id)
    if (this.keepAll) this.kept.set(id, file)
    else this.recent.set(id, { file, lastUse: ++this.uses })
    if (this.recent.size > MAX_OPEN_PARTITIONS) this.closeLeastRecent()
    return file
  }

  private closeLeastRecent(): void {
    let [oldestId, oldestUse] = [0, Infinity]
    this.recent.forEach(({ lastUse }, id) => {
      if (lastUse < oldestUse) [oldestId, oldestUse] = [id, lastUse]
    })
    if (this.isGuest && !this.folder.has(partitionName(oldestId), this.get(oldestId))) this.pin(oldestId)
    else this.closeRecent(oldestId)
  }

  private closeRecent(id: number): void {
    const recent = this.recent.get(id)
    this.recent.delete(id)
    recent?.file.close()
  }
}
