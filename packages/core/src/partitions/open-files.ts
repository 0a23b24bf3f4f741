import { corrupt, type File, type FirkinError, type Folder, partitionName } from '@firkin/record'
import { LRUCache } from 'lru-cache'
import { storeClosed } from '../runtime/lifetime.js'

const MAX_OPEN_PARTITIONS = 128

export function missingPartition(folder: Folder, id: number): FirkinError {
  return corrupt(folder.pathOf(partitionName(id)), 0, 'is missing')
}

/** The partitions that are open for reading. */
export class OpenFiles {
  private readonly recent = new LRUCache<number, File>({
    max: MAX_OPEN_PARTITIONS,
    dispose: (file) => file.close(),
  })
  private readonly kept = new Map<number, File>()
  private closed = false

  /** With `keepAll`, no file is closed to make room: a writer elsewhere may delete it at any time. */
  constructor(
    readonly folder: Folder,
    private keepAll: boolean,
  ) {}

  get(id: number): File {
    return this.kept.get(id) ?? this.recent.get(id) ?? this.open(id)
  }

  /** Opens these now, and from now on closes none to make room. */
  keepOpen(ids: number[]): void {
    this.keepAll = true
    for (const id of ids) this.get(id)
  }

  close(id: number): void {
    this.recent.delete(id)
    this.kept.get(id)?.close()
    this.kept.delete(id)
  }

  /** For a guest: turns to the file that has taken a partition's name since it was opened, if one has. */
  renew(id: number): void {
    const old = this.kept.get(id)
    const file =
      old && !this.folder.has(partitionName(id), old) && this.folder.openIfExists(partitionName(id))
    if (!file) return
    this.kept.set(id, file)
    void old.closeAsync()
  }

  /** For a file that another process has deleted, whose last close frees its blocks. */
  async closeDeleted(id: number): Promise<void> {
    const file = this.kept.get(id)
    this.kept.delete(id)
    this.recent.delete(id)
    await file?.closeAsync()
  }

  async closeAll(): Promise<void> {
    this.closed = true
    this.recent.clear()
    const files = [...this.kept.values()]
    this.kept.clear()
    await Promise.all(files.map((file) => file.closeAsync()))
  }

  private open(id: number): File {
    if (this.closed) throw storeClosed(this.folder.path)
    const file = this.folder.openIfExists(partitionName(id))
    if (!file) throw missingPartition(this.folder, id)
    if (this.keepAll) this.kept.set(id, file)
    else this.recent.set(id, file)
    return file
  }
}
