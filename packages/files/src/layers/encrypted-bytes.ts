import { assert } from '@firkin/base'
import { type Bytes, PIECE_BYTES, readBytes } from './bytes.js'
import { type EncryptionKey, notEncrypted, requireKeystream } from './encryption-key.js'
import { isSoundHeader } from './format.js'
import type { Keystream } from './keystream.js'
import { encodeWrapper, fieldsOf, Wrapper, WRAPPER_BYTES } from './wrapper.js'

/** Without its nonce a file is lost whole, so the header is there twice, in different pages. */
const SECOND_HEADER_AT = 4096
/** The size of the _envelope_: the two headers that an encrypted file has before its contents. */
export const ENVELOPE_BYTES = SECOND_HEADER_AT + WRAPPER_BYTES
/** Writes are encrypted in pieces of this size: enough for a block of the log, while a huge batch is not copied whole. */
const WRITE_BYTES = 1024 * 1024

/**
 * The contents of an encrypted file. A keystream must never cover two contents, and an existing file may have been
 * copied, or have lost a tail that someone has seen. So only the one who creates a file can write to it, and only until
 * it is truncated. That writer may repeat a write, but must not put other bytes in its place.
 */
export class EncryptedBytes implements Bytes {
  readonly path: string
  /** The same offsets without the cipher: for padding, which stays zeros, and for writing back what was read. */
  readonly verbatim: Bytes
  isWritable = false
  private keystream!: Keystream
  /** The header as it was written, perhaps in an earlier format. */
  private header!: Buffer
  private hasEnvelope = true

  private constructor(
    private readonly disk: Bytes,
    private readonly key: EncryptionKey,
  ) {
    this.path = disk.path
    this.verbatim = pastEnvelope(disk)
  }

  /** Starts to encrypt an empty file. */
  static create(disk: Bytes, key: EncryptionKey): EncryptedBytes {
    const contents = new EncryptedBytes(disk, key)
    contents.begin()
    return contents
  }

  /**
   * `head` is the start of the file. Returns `undefined` for a file that is plain, or too torn or damaged to tell. Only a
   * header whose CRC holds can prove the key wrong.
   */
  static open(disk: Bytes, head: Buffer, key: EncryptionKey | undefined): EncryptedBytes | undefined {
    const header = isSoundHeader(head) ? head : readBytes(disk, SECOND_HEADER_AT, WRAPPER_BYTES)
    const label = fieldsOf(Wrapper.Encrypted, header)
    if (!label && key && header === head) throw notEncrypted(disk.path)
    if (!label) return undefined
    const keystream = requireKeystream(key, label, disk.path)
    return Object.assign(new EncryptedBytes(disk, key!), { keystream, header })
  }

  get isEnvelopeWhole(): boolean {
    return readBytes(this.disk, 0, ENVELOPE_BYTES).equals(this.envelope)
  }

  size(): number {
    return this.verbatim.size()
  }

  read(bytes: Uint8Array, start: number, length: number, position: number): number {
    const count = this.verbatim.read(bytes, start, length, position)
    this.decrypt(bytes, start, count, position)
    return count
  }

  async readAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number> {
    let done = 0
    for (let count = PIECE_BYTES; done < length && count === PIECE_BYTES; done += count) {
      const wanted = Math.min(PIECE_BYTES, length - done)
      count = await this.verbatim.readAsync(bytes, start + done, wanted, position + done)
      this.decrypt(bytes, start + done, count, position + done)
    }
    return done
  }

  write(bytes: Uint8Array, start: number, length: number, position: number): void {
    if (!this.hasEnvelope) this.disk.write(this.envelope, 0, ENVELOPE_BYTES, 0)
    this.hasEnvelope = true
    for (let done = 0; done < length; done += WRITE_BYTES) {
      const piece = this.encrypt(bytes, start + done, Math.min(WRITE_BYTES, length - done), position + done)
      this.verbatim.write(piece, 0, piece.length, position + done)
    }
  }

  async writeAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<void> {
    if (!this.hasEnvelope) await this.writeEnvelope()
    for (let done = 0; done < length; done += WRITE_BYTES) {
      const piece = this.encrypt(bytes, start + done, Math.min(WRITE_BYTES, length - done), position + done)
      await this.verbatim.writeAsync(piece, 0, piece.length, position + done)
    }
  }

  /** A file that is truncated to 0 starts again with a new nonce. No write may be in flight then. */
  truncate(size: number): void {
    this.isWritable = false
    if (size > 0) return this.verbatim.truncate(size)
    this.disk.truncate(0)
    this.begin()
  }

  /** Writes the envelope, which also mends one that a crash has torn. */
  async writeEnvelope(): Promise<void> {
    await this.disk.writeAsync(this.envelope, 0, ENVELOPE_BYTES, 0)
    this.hasEnvelope = true
  }

  private get envelope(): Buffer {
    return envelopeOf(this.header)
  }

  private begin(): void {
    const { keystream, label } = this.key.newKeystream()
    this.keystream = keystream
    this.header = encodeWrapper(Wrapper.Encrypted, label)
    this.hasEnvelope = false
    this.isWritable = true
  }

  private encrypt(bytes: Uint8Array, start: number, length: number, position: number): Buffer {
    assert(this.isWritable, 'an encrypted file is written only by its creator, and not after a cut')
    return this.keystream.apply(bytes.subarray(start, start + length), position)
  }

  private decrypt(bytes: Uint8Array, start: number, length: number, position: number): void {
    for (let done = 0; done < length; done += PIECE_BYTES)
      this.keystream.applyInPlace(bytes, start + done, Math.min(PIECE_BYTES, length - done), position + done)
  }
}

/** What the disk would have of a new encrypted file with these contents. */
export async function* encrypted(
  contents: AsyncIterable<Uint8Array>,
  key: EncryptionKey,
): AsyncGenerator<Uint8Array, void> {
  const { keystream, label } = key.newKeystream()
  yield envelopeOf(encodeWrapper(Wrapper.Encrypted, label))
  let position = 0
  for await (const chunk of contents) {
    yield keystream.apply(chunk, position)
    position += chunk.length
  }
}

function envelopeOf(header: Buffer): Buffer {
  return Buffer.concat([header, Buffer.alloc(SECOND_HEADER_AT - WRAPPER_BYTES), header])
}

function pastEnvelope(disk: Bytes): Bytes {
  return {
    path: disk.path,
    size: () => Math.max(0, disk.size() - ENVELOPE_BYTES),
    read: (bytes, start, length, at) => disk.read(bytes, start, length, at + ENVELOPE_BYTES),
    readAsync: (bytes, start, length, at) => disk.readAsync(bytes, start, length, at + ENVELOPE_BYTES),
    write: (bytes, start, length, at) => disk.write(bytes, start, length, at + ENVELOPE_BYTES),
    writeAsync: (bytes, start, length, at) => disk.writeAsync(bytes, start, length, at + ENVELOPE_BYTES),
    truncate: (size) => disk.truncate(size + ENVELOPE_BYTES),
  }
}
