/**
 * Both files of a segment are made of sectors, each with a CRC of its own, so that any part can be read and checked alone.
 * docs/internals/format.md draws them.
 */
import { Block, corrupt, crc32Of, damaged, type FirkinError } from '@firkin/base'
import { type File, type Folder, FORMAT_VERSION } from '@firkin/files'

export const SECTOR_BYTES = 1024
const CRC_AT = SECTOR_BYTES - 4
/**
 * One byte lies between the payload and the CRC. For a node of several sectors, it says how many of them come before
 * this one.
 */
export const PAYLOAD_BYTES = CRC_AT - 1
/** Sector 0 has only this and the format, so that a file which a crash has left can be recognized as Firkin's. */
export const INDEX_MAGIC = Buffer.from('FIRKINi\n', 'latin1')
const BUFFER_SECTORS = 128
/** Most files of a small store are no longer. */
const FIRST_BUFFER_SECTORS = 8

/** One file's sectors, for reading. */
export interface Sectors {
  /** Where `load` left the sector's payload. Valid until the next `load` of any file. */
  readonly block: Block
  readonly start: number
  /** Throws `FIRKIN_CORRUPT` unless the sector's CRC holds. */
  load(sector: number): void
  /** The error for a sector whose CRC holds, and whose contents make no sense. */
  malformed(sector: number): Error
}

/** With the file's token and the sector's number in it, no sector passes for another. */
function crcOf(block: Block, start: number, token: number, sector: number): number {
  return crc32Of(block, start, CRC_AT, token ^ sector)
}

export function openIndexFile(folder: Folder, name: string): File {
  const file = folder.openIfExists(name)
  if (!file) throw corrupt(folder.pathOf(name), 0, 'is missing')
  return file
}

export function requireSectors(file: File, sectors: number): void {
  const size = file.size()
  if (size !== sectors * SECTOR_BYTES)
    throw damaged(file.path, Math.min(size, sectors * SECTOR_BYTES), 'wrong length')
}

/** Fills the start of `block` with some sectors, or throws `FIRKIN_CORRUPT`. */
export function readSectors(file: File, token: number, first: number, count: number, block: Block): void {
  const length = file.read(block.bytes, 0, count * SECTOR_BYTES, first * SECTOR_BYTES)
  for (let start = 0, sector = first; sector < first + count; start += SECTOR_BYTES, sector++) {
    if (start + SECTOR_BYTES > length)
      throw damaged(file.path, sector * SECTOR_BYTES, 'the file is cut short')
    if (crcOf(block, start, token, sector) !== block.view.getInt32(start + CRC_AT, true))
      throw damaged(file.path, sector * SECTOR_BYTES, 'CRC mismatch')
  }
}

export function malformedSector(path: string, sector: number): FirkinError {
  return damaged(path, sector * SECTOR_BYTES, 'unexpected contents')
}

/** The first sector of the node that this sector is a part of. */
export function startOfNode(source: Sectors, sector: number): number {
  source.load(sector)
  return Math.max(1, sector - source.block.bytes[source.start + PAYLOAD_BYTES])
}

/** Reads ahead, for a walk through a whole file. */
export class SectorStream {
  readonly block: Block
  start = 0
  private first = 0
  private count = 0

  constructor(
    private readonly file: File,
    private readonly token: number,
    private readonly sectors: number,
  ) {
    this.block = Block.allocate(Math.min(sectors, BUFFER_SECTORS) * SECTOR_BYTES)
  }

  load(sector: number): void {
    if (sector < this.first || sector >= this.first + this.count) {
      const count = Math.max(1, Math.min(BUFFER_SECTORS, this.sectors - sector))
      this.count = 0
      readSectors(this.file, this.token, sector, count, this.block)
      this.first = sector
      this.count = count
    }
    this.start = (sector - this.first) * SECTOR_BYTES
  }
}

/** Writes a new file, a sector at a time. */
export class SectorWriter {
  /** How many sectors have been added, which is also the number of the next. */
  count = 0
  private buffer = Block.allocate(FIRST_BUFFER_SECTORS * SECTOR_BYTES)
  private buffered = 0

  constructor(
    readonly file: File,
    private readonly token: number,
  ) {
    const header = Buffer.concat([INDEX_MAGIC, Buffer.of(FORMAT_VERSION, 0)])
    this.add(new Block(header), header.length)
  }

  /** Spreads the first `length` bytes of `source` over as many sectors as they need. */
  add(source: Block, length: number): void {
    for (let done = 0; done < length; done += PAYLOAD_BYTES) {
      const start = this.buffered * SECTOR_BYTES
      if (start === this.buffer.bytes.length)
        this.buffer = this.buffer.grown(start, BUFFER_SECTORS * SECTOR_BYTES - start)
      const { buffer } = this
      const part = Math.min(PAYLOAD_BYTES, length - done)
      source.copyTo(buffer, start, done, part)
      buffer.bytes.fill(0, start + part, start + PAYLOAD_BYTES)
      buffer.bytes[start + PAYLOAD_BYTES] = done / PAYLOAD_BYTES
      buffer.view.setInt32(start + CRC_AT, crcOf(buffer, start, this.token, this.count++), true)
      if (++this.buffered === BUFFER_SECTORS) this.flush()
    }
  }

  flush(): void {
    const { buffered } = this
    this.file.write(this.buffer.bytes, 0, buffered * SECTOR_BYTES, (this.count - buffered) * SECTOR_BYTES)
    this.buffered = 0
  }
}
