/** The index files have one layout: a header with a row for each shard, then the shards' arrays. */
import { endianness } from 'node:os'
import { Block, crc32, crc32Of, damaged } from '@firkin/base'
import { type File, type Folder, FORMAT_VERSION, isKnownFormat, MAX_FILE_NUMBER } from '@firkin/files'
import { SHARD_COUNT } from '@firkin/record'
import type { ShardImage } from '../directory/index.js'

export type IndexKind = keyof ShardImage | 'recency'
/** Every checkpoint has these. It has the others only if they would hold anything. */
export const REQUIRED_KINDS: IndexKind[] = ['hashtable', 'keys']
export const INDEX_KINDS: IndexKind[] = [...REQUIRED_KINDS, 'history', 'recency']
export const INDEX_MAGIC = Buffer.from('FIRKINi\n', 'latin1')

enum At {
  Format = 8,
  Kind = 10,
  /** The arrays are in the writer's byte order. Under another, they are rebuilt. */
  BigEndian = 11,
  Token = 12,
  Rows = 20,
}

enum Row {
  Bytes = 0,
  Crc = 4,
  /** The store's version when the shard was copied. */
  Stamp = 8,
  Size = 16,
}

const CRC_AT = At.Rows + SHARD_COUNT * Row.Size
const HEADER_BYTES = CRC_AT + 4
const BUFFER_BYTES = 1024 * 1024

export function indexFileName(kind: IndexKind, generation: number): string {
  return `${kind}.${generation}`
}

/** The generation in an index file's name, or `undefined` for any other name. */
export function generationOf(name: string): number | undefined {
  const generation = Number(/^(?:hashtable|keys|history|recency)\.([1-9]\d*)$/.exec(name)?.[1])
  return generation <= MAX_FILE_NUMBER ? generation : undefined
}

function newHeader(kind: IndexKind, token: string): Block {
  const bytes = Buffer.alloc(HEADER_BYTES)
  bytes.set(INDEX_MAGIC)
  bytes.writeUInt16LE(FORMAT_VERSION, At.Format)
  bytes[At.Kind] = INDEX_KINDS.indexOf(kind)
  bytes[At.BigEndian] = endianness() === 'BE' ? 1 : 0
  bytes.write(token, At.Token, At.Rows - At.Token, 'hex')
  return new Block(bytes)
}

function bytesOf(words: Int32Array): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength)
}

/** Takes the shards in order. The file is created when there is first something to write. */
export class IndexFileWriter {
  size = HEADER_BYTES
  private readonly header: Block
  private file: File | undefined
  private buffer = Buffer.alloc(0)
  private buffered = 0

  constructor(
    private readonly folder: Folder,
    private readonly kind: IndexKind,
    private readonly generation: number,
    token: string,
  ) {
    this.header = newHeader(kind, token)
  }

  get isEmpty(): boolean {
    return this.size === HEADER_BYTES
  }

  get isFull(): boolean {
    return this.buffered >= BUFFER_BYTES
  }

  /** Copies `words`. */
  add(shard: number, words: Int32Array, stamp: number): void {
    const row = At.Rows + shard * Row.Size
    this.header.setUint64(row + Row.Stamp, stamp)
    if (words.length === 0) return
    const bytes = bytesOf(words)
    this.header.view.setUint32(row + Row.Bytes, bytes.length, true)
    this.header.view.setInt32(row + Row.Crc, crc32(bytes), true)
    if (this.buffered + bytes.length > this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.ceil(1.5 * (this.buffered + bytes.length)) + 4096)
      this.buffer.copy(larger, 0, 0, this.buffered)
      this.buffer = larger
    }
    this.buffer.set(bytes, this.buffered)
    this.buffered += bytes.length
    this.size += bytes.length
  }

  async write(): Promise<File> {
    if (!this.file) {
      this.file = this.folder.open(indexFileName(this.kind, this.generation), 'create')
      // The rest of the header comes last. This much shows whose file it is, should a crash come first.
      await this.file.writeAsync(this.header.bytes, 0, At.Rows, 0)
    }
    await this.file.writeAsync(this.buffer, 0, this.buffered, this.size - this.buffered)
    this.buffered = 0
    return this.file
  }

  /** Makes the file's contents durable. */
  async finish(): Promise<void> {
    const { header } = this
    const file = await this.write()
    header.view.setInt32(CRC_AT, crc32Of(header, 0, CRC_AT, 0), true)
    await file.writeAsync(header.bytes, 0, HEADER_BYTES, 0)
    await file.syncAsync()
  }

  close(): void {
    this.file?.close()
  }
}

/** Anything wrong with the file is `FIRKIN_CORRUPT`, which callers answer with a rebuild. */
export class IndexFileReader {
  private readonly header: Block
  private readonly offsets = [HEADER_BYTES]

  /** The caller still owns `file`. */
  constructor(
    private readonly file: File,
    kind: IndexKind,
    token: string,
  ) {
    const bytes = file.readBytes(0, HEADER_BYTES)
    this.header = new Block(bytes)
    if (bytes.length < HEADER_BYTES || crc32Of(this.header, 0, CRC_AT, 0) !== bytes.readInt32LE(CRC_AT)) {
      throw damaged(file.path, 0, 'bad header')
    }
    if (file.encrypted?.isEnvelopeWhole === false) throw damaged(file.path, 0, 'one of its two headers')
    // Formats 1 and 2 have the same index files.
    const isExpected =
      isKnownFormat(bytes.readUInt16LE(At.Format)) &&
      newHeader(kind, token).bytes.compare(bytes, At.Kind, At.Rows, At.Kind, At.Rows) === 0
    if (!isExpected) throw damaged(file.path, 0, "it is not the manifest's")
    for (let shard = 0; shard < SHARD_COUNT; shard++)
      this.offsets.push(this.offsets[shard] + 4 * this.wordsOf(shard))
    const size = file.size()
    if (size !== this.offsets[SHARD_COUNT])
      throw damaged(file.path, Math.min(size, this.offsets[SHARD_COUNT]), 'wrong length')
  }

  wordsOf(shard: number): number {
    return this.header.view.getUint32(At.Rows + shard * Row.Size + Row.Bytes, true) >>> 2
  }

  stampOf(shard: number): number {
    return this.header.getUint64(At.Rows + shard * Row.Size + Row.Stamp)
  }

  read(shard: number, into: Int32Array = new Int32Array(this.wordsOf(shard))): Int32Array {
    if (into.length === 0) return into
    const bytes = bytesOf(into)
    this.file.read(bytes, 0, bytes.length, this.offsets[shard])
    if (crc32(bytes) !== this.header.view.getInt32(At.Rows + shard * Row.Size + Row.Crc, true)) {
      throw damaged(this.file.path, this.offsets[shard], 'CRC mismatch')
    }
    return into
  }
}
