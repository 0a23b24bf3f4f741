import { Block, FirkinError, hasCode } from '@firkin/base'
import type { File, Folder } from '@firkin/files'
import {
  layoutOf,
  malformedSector,
  openIndexFile,
  readSectors,
  requireSectors,
  SECTOR_BYTES,
  type Sectors,
  Segment,
  type SegmentFile,
  segmentFileName,
  type StoredSegment,
} from '@firkin/runs'
import { PAGE_BYTES, PageCache, type PagedFile } from '../partitions/index.js'
import { RefCount, type Job, type Lifetime, Signal } from '../runtime/index.js'

const SECTORS_A_PAGE = PAGE_BYTES / SECTOR_BYTES
const scratch = Block.allocate(PAGE_BYTES)

/** What callers are told of damage to an index file, which needs no repair. */
export function indexDamage(cause: FirkinError): FirkinError {
  const { file, offset } = cause
  const message = `${file} cannot be used, so the index is rebuilt from the partitions. No data is lost.`
  return new FirkinError('FIRKIN_CORRUPT', message, { cause, file, offset })
}

/** One file of a segment, read through the index's cache, which takes only sectors that have passed their CRCs. */
class CachedSectors implements Sectors, PagedFile {
  block = scratch
  start = 0
  pageTable: Int32Array | undefined = undefined
  retired = false
  damage: FirkinError | undefined = undefined
  readonly size: number
  private readonly token: number

  constructor(
    private readonly folder: Folder,
    readonly file: File,
    layout: { sectors: number; token: number },
    private readonly segments: OpenSegments,
  ) {
    this.size = layout.sectors * SECTOR_BYTES
    this.token = layout.token
  }

  malformed(sector: number): FirkinError {
    return this.condemn(malformedSector(this.file.path, sector))
  }

  load(sector: number): void {
    const { pages } = this.segments
    if (!pages.find(this, sector * SECTOR_BYTES, SECTOR_BYTES)) return this.read(sector)
    this.block = pages.block
    this.start = pages.start
  }

  private read(sector: number): void {
    const { pages } = this.segments
    const isForCache =
      sector * SECTOR_BYTES < this.size && pages.admits(this, sector * SECTOR_BYTES, SECTOR_BYTES)
    const first = isForCache ? sector - (sector % SECTORS_A_PAGE) : sector
    const count = isForCache ? Math.min(SECTORS_A_PAGE, this.size / SECTOR_BYTES - first) : 1
    try {
      readSectors(this.file, this.token, first, count, scratch)
    } catch (error) {
      throw hasCode(error, 'FIRKIN_CORRUPT') ? this.condemn(error) : error
    }
    if (isForCache) pages.store(this, first * SECTOR_BYTES, scratch, count * SECTOR_BYTES)
    this.block = scratch
    this.start = (sector - first) * SECTOR_BYTES
  }

  /** Marks the file as damaged, which has the index rebuilt. Returns the error to throw. */
  condemn(cause: FirkinError): FirkinError {
    // In a directory that another store has been copied over, every CRC fails, and that is no damage. A read-only
    // store binds a new folder for each checkpoint, and goes on reading files that it opened through an earlier one.
    if (!this.folder.isClosed) this.folder.confirm()
    const isNews = !this.damage
    this.damage = indexDamage(cause)
    if (isNews) this.segments.damaged.fire(this.damage)
    return this.damage
  }
}

/** A segment with both its files open, so it can be read even after they are deleted. */
export class OpenSegment extends Segment {
  /**
   * How far the sweep of expired keys has got: a time, and its place in the list of deadlines once that is looked up.
   */
  nextDeadline: number
  nextItem: number | undefined = undefined

  constructor(
    stored: StoredSegment,
    readonly files: [CachedSectors, CachedSectors],
    readonly holders: RefCount,
  ) {
    super(stored, ...files)
    this.nextDeadline = stored.nextDeadline ?? Infinity
  }

  get isDamaged(): boolean {
    return this.files.some(({ damage }) => damage)
  }

  get diskBytes(): number {
    return this.files[0].size + this.files[1].size
  }

  /** The size of its Bloom filter and of its tree's inner nodes, which every lookup needs. */
  get hotBytes(): number {
    return (this.stored.filterSectors + this.stored.deadlinesStart - this.stored.leavesEnd) * SECTOR_BYTES
  }

  /** The filter only spares a search, so damage to it fails no read. The index is rebuilt all the same. */
  override mayHave(hash: number): boolean {
    try {
      return this.files[1].damage !== undefined || super.mayHave(hash)
    } catch (error) {
      if (error === this.files[1].damage) return true
      throw error
    }
  }

  /** For damage that another thread has come across. */
  condemn(cause: FirkinError): FirkinError {
    return this.files[0].condemn(cause)
  }

  /** Reads every sector, and so throws if any is damaged. */
  *check(): Job {
    for (const file of this.files) {
      for (let sector = 0; sector * SECTOR_BYTES < file.size; sector++) {
        file.load(sector)
        if (sector % 64 === 63) yield
      }
    }
  }
}

/** The segments that one store has open, and their cache. A follower that loads a newer index keeps those that it shares. */
export class OpenSegments {
  readonly pages: PageCache
  /** A read has found one of the files damaged. */
  readonly damaged = new Signal<FirkinError>()
  private readonly byToken = new Map<string, { files: [CachedSectors, CachedSectors]; holders: RefCount }>()

  constructor(
    maxCacheBytes: number,
    private readonly lifetime: Lifetime,
  ) {
    this.pages = new PageCache(maxCacheBytes, 0)
  }

  /** The caller is one of the segment's holders. */
  open(folder: Folder, stored: StoredSegment): OpenSegment {
    const name = `${stored.id} ${stored.token}`
    let shared = this.byToken.get(name)
    for (const { damage } of shared?.files ?? []) if (damage) throw damage
    shared?.holders.retain()
    if (!shared) {
      const keys = this.openFile(folder, stored, 'keys')
      try {
        const files: [CachedSectors, CachedSectors] = [keys, this.openFile(folder, stored, 'hashtable')]
        this.byToken.set(name, (shared = { files, holders: new RefCount(() => this.close(name, files)) }))
      } catch (error) {
        keys.file.close()
        throw error
      }
    }
    return new OpenSegment(stored, shared.files, shared.holders)
  }

  private openFile(folder: Folder, stored: StoredSegment, kind: SegmentFile): CachedSectors {
    const file = openIndexFile(folder, segmentFileName(kind, stored.id))
    const layout = layoutOf(stored, kind)
    try {
      requireSectors(file, layout.sectors)
      // Another file of this name and size, as a rebuild or a partial restore may leave, has another token.
      readSectors(file, layout.token, 0, 1, scratch)
      return new CachedSectors(folder, file, layout, this)
    } catch (error) {
      file.close()
      throw error
    }
  }

  private close(name: string, files: CachedSectors[]): void {
    this.byToken.delete(name)
    for (const sectors of files) {
      sectors.retired = true
      this.pages.drop(sectors)
      void this.lifetime.track(sectors.file.closeAsync())
    }
  }
}
