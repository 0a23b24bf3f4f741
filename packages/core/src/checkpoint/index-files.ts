import { FirkinError, ignoringFailure } from '@firkin/base'
import { type Folder, MAX_FILE_NUMBER } from '@firkin/files'
import { filesOfIndex, indexIdOf, type StoredIndex } from './saved-index.js'
import { nextNumber } from './store-files.js'

/** Numbers a writer's index files, and deletes each once neither the directory nor a manifest needs it. */
export class IndexFiles {
  private nextId: number
  /**
   * Whether `nextId` is past the files that are there. The first flush sees to that, so that starting a writer cannot
   * fail here.
   */
  private hasListed = false
  /** The first ids of the tasks that are writing files. */
  private readonly writing = new Set<number>()
  /** Files that the directory no longer uses. */
  private readonly retired = new Set<string>()
  /** Files that are named by a manifest which could survive a crash. */
  private listed: Set<string>

  constructor(
    private readonly folder: Folder,
    stored: StoredIndex | undefined,
    private readonly warn: (error: unknown) => void,
  ) {
    this.listed = new Set(stored && filesOfIndex(stored).map(({ name }) => name))
    this.nextId = stored?.firstOpenId ?? 1
  }

  /** The lowest id of a file that may be unfinished, or is yet to be made. */
  get firstOpenId(): number {
    this.skipUsedIds()
    return Math.min(this.nextId, ...this.writing)
  }

  /** Whether a new manifest would let some files go. */
  get hasLeftovers(): boolean {
    return this.retired.size > 0
  }

  /** Gives `write` the first of `count` ids that no file has. If it rejects, whatever it has written is deleted. */
  async create<T>(count: number, write: (firstId: number) => Promise<T>): Promise<T> {
    this.skipUsedIds()
    const { folder, nextId: firstId } = this
    if (firstId + count > MAX_FILE_NUMBER)
      throw new FirkinError(
        'FIRKIN_IO',
        `${folder.path} has used every id for index files. Back it up, and use the copy.`,
      )
    this.nextId += count
    this.writing.add(firstId)
    try {
      return await write(firstId)
    } catch (error) {
      const isOwn = (name: string): boolean =>
        (indexIdOf(name) ?? 0) >= firstId && indexIdOf(name)! < firstId + count
      ignoringFailure(() => this.retire(folder.list().filter(isOwn)))
      await this.deleteUnused()
      throw error
    } finally {
      this.writing.delete(firstId)
    }
  }

  retire(names: string[]): void {
    for (const name of names) this.retired.add(name)
  }

  /** Keeps the files of an index that a manifest is about to list. */
  protect(index: StoredIndex): void {
    for (const { name } of filesOfIndex(index)) this.listed.add(name)
  }

  /** Lets other index files go. Call it once a manifest with this index is the only one that could survive a crash. */
  noteCommitted(index: StoredIndex | undefined): void {
    this.listed = new Set()
    if (index) this.protect(index)
  }

  /**
   * Deletes the retired files that no manifest lists. Never rejects. A file that will not go is a stray, which the
   * next open removes.
   */
  async deleteUnused(): Promise<void> {
    for (const name of this.retired) {
      if (this.listed.has(name)) continue
      this.retired.delete(name)
      await this.folder.remove(name).catch(this.warn)
    }
  }

  private skipUsedIds(): void {
    if (!this.hasListed) this.nextId = nextIndexId(this.folder.list(), this.nextId)
    this.hasListed = true
  }
}

/** The first id past the index files in a directory. Those of an index that was lost may lie anywhere ahead. */
export function nextIndexId(names: string[], least: number): number {
  const next = nextNumber(names, indexIdOf, least)
  return next > least ? nextIndexId(names, next) : next
}
