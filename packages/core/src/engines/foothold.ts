import { CRC_BYTES, isDisplaced } from '@firkin/base'
import { type File, type Folder, PARTITION_HEADER_BYTES, partitionName, TailChecksum } from '@firkin/files'
import { HEADER_BYTES, isAfter, type Position } from '@firkin/record'
import type { Recovery } from '../api/index.js'
import { findManifest, headOf, MANIFEST, noStore } from '../checkpoint/index.js'
import type { Partition } from '../partitions/index.js'
import { besideWriter } from './access.js'
import { Contents, type Recovered } from './contents.js'
import type { Context } from './context.js'

/** More than a writer's padding, within which a file changes without growing. */
const LONG_TAIL_BYTES = 1024 * 1024

/** The end of the last record, and the start of the next. */
const edge = Buffer.alloc(CRC_BYTES + HEADER_BYTES)

/** What a reader has loaded from one directory, and how it tells whether that is still a prefix of the store. */
export class Foothold {
  readonly contents: Contents
  readonly recovery: Recovery
  private readonly layout: string
  /** The last bytes that it has read of the log. A writer that undoes a write cuts them off. */
  private tail: TailChecksum
  /** How far the files are watched. No writer takes back what is synced, so a change there is a copy put over them. */
  private watched: Position
  /** The newest manifest's word on that. After a close, no mark in the log says as much. */
  private synced: Position
  private fruitlessTail: string | undefined
  private lastStamp: string | undefined
  private readonly lastEdge = Buffer.alloc(edge.length)

  private constructor(
    private readonly folder: Folder,
    { contents, recovery, manifest }: Recovered,
    private head: string,
  ) {
    this.contents = contents
    this.recovery = recovery
    this.layout = manifest.layout
    this.tail = this.tailNow()
    for (const { id, file, size } of manifest.partitions.map(({ id }) => contents.partitions.get(id)))
      if (id !== manifest.activeId) file.monitor.expect(TailChecksum.of(file, size))
    this.watched = { partition: manifest.activeId, offset: 0 }
    this.synced = manifest.synced
    this.watchSynced()
  }

  /** Loads whatever store is at the path now. */
  static gain(context: Context): Promise<Foothold> {
    return besideWriter(context.folder, async (folder, confirm) => {
      const found = findManifest(folder)
      if (!found) throw noStore(folder)
      const recovered = await Contents.recover(context, folder, found.manifest, confirm)
      try {
        const foothold = new Foothold(folder, recovered, found.head)
        recovered.contents.start()
        return foothold
      } catch (error) {
        await recovered.contents.dispose()
        throw error
      }
    })
  }

  /** Whether the end of the log looks different from last time. */
  glanceAtLog(): boolean {
    const { file, size } = this.contents.partitions.active
    file.peek(edge.fill(0), size - CRC_BYTES)
    if (edge.equals(this.lastEdge)) return false
    this.lastEdge.set(edge)
    return true
  }

  /** Whether the names at the path may have changed since last time. */
  glanceAtDirectory(): boolean {
    const { lastStamp } = this
    this.lastStamp = this.folder.stamp
    return this.lastStamp !== lastStamp
  }

  /** Applies what was appended to the log. Resolves to `false` if that is not all that has happened. */
  async readOn(): Promise<boolean> {
    const { tail, directory } = this.contents
    try {
      if (directory.isDamaged || !this.holds()) return false
      const names = this.folder.list()
      const torn = this.tornTail(names)
      if (torn !== undefined && torn === this.fruitlessTail) return true
      tail.discover(names)
      await tail.readAll(() => (this.tail = this.tailNow()))
      this.tail = this.tailNow()
      this.watchSynced()
      this.fruitlessTail = torn
      return this.hasSameLayout()
    } catch (error) {
      if (isDisplaced(error) || directory.isDamaged || !this.hasSameLayout()) return false
      throw error
    }
  }

  /** Whether this is what `old` has become through its writers, and not another store or a copy that has parted. */
  follows(old: Foothold): boolean {
    const { identity, partitions, timeline } = this.contents
    const before = old.contents
    const { active } = before.partitions
    if (identity.storeId !== before.identity.storeId) return false
    // Such an epoch says which versions were taken back, and feeds go by that.
    const known = before.timeline.epochs.at(-1)?.base ?? 0
    if (timeline.epochs.some(({ after, base }) => base > known && after < before.timeline.version))
      return true
    if (partitions.has(active.id)) return isIntact(old.tail, partitions.get(active.id).file)

    // A merge may have taken the place where `old` stopped. Then it has left the other files as they were.
    const kept = before.partitions.list().filter(({ id }) => partitions.has(id))
    return (
      old.folder.isAtPath &&
      timeline.version >= before.timeline.version &&
      partitions.active.id > active.id &&
      isIntact(old.tail, active.file) &&
      kept.every(
        (before) =>
          this.folder.has(partitionName(before.id), before.file) ||
          isCompressionOf(partitions.get(before.id).file, before),
      )
    )
  }

  /** The contents have all their files open, and stay for as long as others hold them. */
  release(): void {
    this.folder.close()
    this.contents.holders.release()
  }

  private holds(): boolean {
    const { folder } = this
    const { partitions } = this.contents
    const { id, file } = partitions.active
    return (
      this.hasSameLayout() &&
      folder.has(partitionName(id), file) &&
      isIntact(this.tail, file) &&
      !partitions.list().some(({ file }) => file.monitor.wasOverwritten)
    )
  }

  private hasSameLayout(): boolean {
    const { folder } = this
    if (!folder.isAtPath) return false
    if (headOf(folder.read(MANIFEST, 64)) === this.head) return true
    const found = findManifest(folder)
    if (found?.manifest.layout !== this.layout) return false
    this.head = found.head
    this.synced = found.manifest.synced
    return true
  }

  private watchSynced(): void {
    const { watched } = this
    const { tail } = this.contents
    const known = isAfter(tail.synced, this.synced) ? tail.synced : this.synced
    const synced = isAfter(known, tail.end) ? tail.end : known
    if (!isAfter(synced, watched)) return
    for (const { id, file, size } of this.contents.partitions.list()) {
      if (id < watched.partition || id > synced.partition) continue
      const end = id === synced.partition ? synced.offset : size
      file.monitor.expect(TailChecksum.of(file, Math.max(end, PARTITION_HEADER_BYTES)))
    }
    this.watched = synced
  }

  /** Tells one long tail from another, so that a batch that a dead writer left unfinished is not read at every poll. */
  private tornTail(names: string[]): string | undefined {
    const { id, file, size } = this.contents.partitions.active
    const fileSize = file.size()
    if (fileSize - size < LONG_TAIL_BYTES) return undefined
    return [id, size, fileSize, file.readBytes(size, HEADER_BYTES).toString('hex'), ...names].join()
  }

  private tailNow(): TailChecksum {
    const { file, size } = this.contents.partitions.active
    return TailChecksum.of(file, size)
  }
}

function isCompressionOf(file: File, plain: Partition): boolean {
  return file.framed !== undefined && isIntact(TailChecksum.of(plain, plain.size), file)
}

function isIntact(tail: TailChecksum, file: File): boolean {
  try {
    return tail.isIntactIn(file)
  } catch (error) {
    if (isDisplaced(error)) return false
    throw error
  }
}
