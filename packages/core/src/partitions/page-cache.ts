import { Block } from '@firkin/base'
import type { Prefetcher } from '../runtime/index.js'

const PAGE_SHIFT = 12
export const PAGE_BYTES = 1 << PAGE_SHIFT
const SLAB_SHIFT = 10
const SLAB_FRAMES = 1 << SLAB_SHIFT
const FIRST_FRAMES = 16
/** A larger record costs little more to read again than to copy, and would push out many small ones. */
export const MAX_CACHED_RECORD_BYTES = 64 * 1024
const PREFETCHED_BYTES = 192

/** A cached page's entry in `pageTable` is its frame's number, shifted above these flags, so a hit reads one word. */
const CACHED = 1
const WHOLE = 2
const REFERENCED = 4
const FRAME_SHIFT = 3
const MISS_STAMP_MASK = 0x3fff_ffff

/** A file whose pages can be cached. */
export interface PagedFile {
  readonly size: number
  /** Whether the file is on its way out, and so not worth caching. */
  readonly retired: boolean
  /** Only the cache may use this. */
  pageTable: Int32Array | undefined
}

/**
 * Pages of files, evicted by the clock algorithm. Each is in a _frame_, a page-sized slot of one of a few large slabs.
 * A file's page table has, for each page, its frame and flags; or, negated, when the page was last missed; or 0.
 */
export class PageCache {
  /** Where `find` found its bytes. Valid until the cache is next used. */
  block = Block.allocate(0)
  start = 0
  hits = 0
  misses = 0

  private frameCount = 0
  private readonly slabs: Block[] = []
  private readonly slabWords: Int32Array[] = []
  private readonly owners: (PagedFile | undefined)[] = []
  private readonly pages: number[] = []
  /** For each frame, how many of its bytes are there. */
  private readonly lengths: number[] = []
  private readonly freeFrames: number[] = []
  private hand = 0
  private readsAtLastOffer = 0
  /** Where a record that lies across pages is put together. */
  private readonly joined = Block.allocate(MAX_CACHED_RECORD_BYTES)

  /** The cache holds up to `capacityBytes`, which may later grow as far as `maxBytes`. */
  constructor(
    private readonly maxBytes: number,
    public capacityBytes = maxBytes,
  ) {
    this.growTo(capacityBytes)
  }

  get usedBytes(): number {
    return (this.owners.length - this.freeFrames.length) * PAGE_BYTES
  }

  get hasRoom(): boolean {
    return this.owners.length < this.frameCount || this.freeFrames.length > 0
  }

  /** Raises the capacity. The cache never shrinks. */
  growTo(capacityBytes: number): void {
    this.capacityBytes = Math.max(this.capacityBytes, Math.min(capacityBytes, this.maxBytes))
    this.frameCount = Math.floor(this.capacityBytes / PAGE_BYTES)
  }

  /** Whether all of these bytes are cached. If so, they are in `block` at `start`. */
  find(file: PagedFile, offset: number, size: number): boolean {
    const within = offset & (PAGE_BYTES - 1)
    if (within + size > PAGE_BYTES) return size <= MAX_CACHED_RECORD_BYTES && this.join(file, offset, size)
    const table = file.pageTable
    const page = offset >>> PAGE_SHIFT
    if (table === undefined || page >= table.length || table[page] <= 0) return false

    const entry = table[page]
    const frame = entry >> FRAME_SHIFT
    // The active partition's last page may have grown since it was read.
    if (!(entry & WHOLE) && this.lengths[frame] < within + size) return false
    table[page] = entry | REFERENCED
    this.block = this.slabs[frame >>> SLAB_SHIFT]
    this.start = ((frame & (SLAB_FRAMES - 1)) << PAGE_SHIFT) + within
    return true
  }

  /** Has the processor fetch a record's start, if that is in this cache. */
  prefetch({ pageTable }: PagedFile, offset: number, size: number, prefetcher: Prefetcher): void {
    const page = offset >>> PAGE_SHIFT
    if (pageTable === undefined || page >= pageTable.length || pageTable[page] <= 0) return
    const frame = pageTable[page] >> FRAME_SHIFT
    const start = ((frame & (SLAB_FRAMES - 1)) << PAGE_SHIFT) + (offset & (PAGE_BYTES - 1))
    prefetcher.add(this.slabWords[frame >>> SLAB_SHIFT], start >>> 2, Math.min(size, PREFETCHED_BYTES) >>> 2)
  }

  /**
   * After a miss: whether to read the record's whole pages and `store` them. Once the cache is full, only a page
   * that is missed twice in a short while earns a frame, so that reads all over a large store evict nothing.
   */
  admits(file: PagedFile, offset: number, size: number): boolean {
    const stamp = ++this.misses & MISS_STAMP_MASK
    if (this.frameCount === 0 || size > MAX_CACHED_RECORD_BYTES) return false
    if (this.hasRoom) return true

    const page = offset >>> PAGE_SHIFT
    const table = this.tableOf(file, page)
    const lastMiss = -table[page]
    if (
      lastMiss < 0 ||
      (lastMiss > 0 && ((stamp - lastMiss) & MISS_STAMP_MASK) <= 16 + (this.frameCount >> 4))
    ) {
      return true
    }
    table[page] = -stamp
    return false
  }

  /** Copies `length` bytes from the start of `source`, which were read at the page boundary `offset`. */
  store(file: PagedFile, offset: number, source: Block, length: number): void {
    if (file.retired) return
    for (let done = 0; done < length; done += PAGE_BYTES) {
      const page = (offset + done) >>> PAGE_SHIFT
      this.fill(file, page, source, done, Math.min(PAGE_BYTES, length - done), REFERENCED)
    }
  }

  /**
   * Caches the first `length` bytes of `source`, which were just written at `offset`. It does so only if there is free
   * room, and if the program has read something since the last offer.
   */
  offer(file: PagedFile, offset: number, source: Block, length: number): void {
    const reads = this.hits + this.misses
    if (reads === this.readsAtLastOffer || file.retired) return
    this.readsAtLastOffer = reads
    for (let at = -offset & (PAGE_BYTES - 1); at + PAGE_BYTES <= length && this.hasRoom; at += PAGE_BYTES)
      this.fill(file, (offset + at) >>> PAGE_SHIFT, source, at, PAGE_BYTES, 0)
  }

  /** Gives one file's pages to another that has the same bytes. */
  move(from: PagedFile, to: PagedFile): void {
    this.drop(to)
    for (const entry of from.pageTable ?? []) if (entry > 0) this.owners[entry >> FRAME_SHIFT] = to
    to.pageTable = from.pageTable
    from.pageTable = undefined
  }

  drop(file: PagedFile): void {
    for (const entry of file.pageTable ?? []) {
      if (entry <= 0) continue
      this.owners[entry >> FRAME_SHIFT] = undefined
      this.freeFrames.push(entry >> FRAME_SHIFT)
    }
    file.pageTable = undefined
  }

  /** Gives the memory back. Every file must have been dropped. */
  release(): void {
    this.slabs.length = this.slabWords.length = this.owners.length = this.freeFrames.length = 0
    this.block = this.joined
  }

  private fill(
    file: PagedFile,
    page: number,
    source: Block,
    start: number,
    count: number,
    flags: number,
  ): void {
    const table = this.tableOf(file, page)
    const frame = table[page] > 0 ? table[page] >> FRAME_SHIFT : this.takeFrame()
    source.copyTo(this.slabs[frame >>> SLAB_SHIFT], (frame & (SLAB_FRAMES - 1)) << PAGE_SHIFT, start, count)
    table[page] = (frame << FRAME_SHIFT) | CACHED | flags | (count === PAGE_BYTES ? WHOLE : 0)
    this.owners[frame] = file
    this.pages[frame] = page
    this.lengths[frame] = count
  }

  private join(file: PagedFile, offset: number, size: number): boolean {
    for (let done = 0; done < size;) {
      const count = Math.min(size - done, PAGE_BYTES - ((offset + done) & (PAGE_BYTES - 1)))
      if (!this.find(file, offset + done, count)) return false
      this.block.copyTo(this.joined, done, this.start, count)
      done += count
    }
    this.block = this.joined
    this.start = 0
    return true
  }

  private tableOf(file: PagedFile, page: number): Int32Array {
    const old = file.pageTable
    if (old && page < old.length) return old
    const table = new Int32Array(Math.max((file.size >>> PAGE_SHIFT) + 1, page + 1, 2 * (old?.length ?? 0)))
    if (old) table.set(old)
    return (file.pageTable = table)
  }

  /** The first slab starts small and is replaced as it fills, so a store that reads little takes little. */
  private makeRoomFor(frame: number): void {
    const rank = frame >>> SLAB_SHIFT
    const old = this.slabs.at(rank)?.bytes ?? []
    if ((frame % SLAB_FRAMES) * PAGE_BYTES < old.length) return
    const most = Math.min(SLAB_FRAMES, Math.floor(this.maxBytes / PAGE_BYTES) - rank * SLAB_FRAMES)
    const { bytes } = (this.slabs[rank] = Block.allocate(
      Math.min(most, Math.max(FIRST_FRAMES, 4 * frame)) * PAGE_BYTES,
    ))
    bytes.set(old)
    this.slabWords[rank] = new Int32Array(bytes.buffer)
  }

  private takeFrame(): number {
    const { owners } = this
    const free = this.freeFrames.pop()
    if (free !== undefined) return free
    if (owners.length < this.frameCount) {
      this.makeRoomFor(owners.length)
      return owners.push(undefined) - 1
    }
    for (;;) {
      const frame = (this.hand = (this.hand + 1) % this.frameCount)
      const table = owners[frame]!.pageTable!
      const page = this.pages[frame]
      const wasUsed = (table[page] & REFERENCED) !== 0
      table[page] = wasUsed ? table[page] & ~REFERENCED : 0
      if (!wasUsed) return frame
    }
  }
}
