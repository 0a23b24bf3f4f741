/**
 * The stored form of messages, snapshots and the bookmark. Streams outlive releases: docs/internals/replication.md has
 * the layout.
 */
import { FirkinError, invalidArgument } from '@firkin/base'
import type { EncryptionKey } from '@firkin/files'
import { StreamCipher } from './cipher.js'
import { type Bookmark, type Header, parseHeader } from './message.js'

const PLAIN_FORMAT = 2
const ENCRYPTED_FORMAT = 3
/** Format 1 is only read. It is laid out as format 2, and has no documents. */
const FORMATS = [1, PLAIN_FORMAT, ENCRYPTED_FORMAT]

const MAGIC = 'FRKN'
const FORMAT_AT = 4
const HEADER_LENGTH_AT = 6
const HEADER_AT = 8
const NO_BODY = new Uint8Array()

/** Room for the prefix, the header, the cipher's bytes, and the NATS headers that count towards a server's limit. */
export const OVERHEAD_BYTES = 1024

/**
 * Encodes for one stream, which is plain or encrypted as the last thing decoded from it was. It never goes back from
 * encrypted to plain, so whoever can write to the stream cannot get past the key by sending plain messages.
 */
export class Codec {
  private isEncrypted = false
  private readonly cipher: StreamCipher

  constructor(
    private readonly stream: string,
    key?: EncryptionKey,
  ) {
    this.cipher = new StreamCipher(stream, key)
  }

  /** Whether an encrypted store's records would go into the stream in the plain. */
  get exposesStore(): boolean {
    return this.cipher.hasKey && !this.isEncrypted
  }

  /** For the first publisher of a stream, which makes it encrypted if its store is. */
  beginStream(): void {
    this.isEncrypted = this.cipher.hasKey
  }

  /** Writes the message into `spare`, if that is large enough. */
  encodeMessage(header: Header, body: Uint8Array = NO_BODY, spare?: Buffer): Buffer {
    const json = JSON.stringify(header)
    const front = Buffer.alloc(HEADER_AT + json.length, MAGIC)
    front.writeUInt16LE(this.format, FORMAT_AT)
    front.writeUInt16LE(json.length, HEADER_LENGTH_AT)
    front.write(json, HEADER_AT, 'latin1')
    // The header says where in which history the body belongs, so authenticating it ties the body to that place.
    const pieces = [front, ...(this.isEncrypted ? this.cipher.encrypt(body, front) : [body])]
    const size = pieces.reduce((total, { length }) => total + length, 0)
    const message = spare && spare.length >= size ? spare.subarray(0, size) : Buffer.allocUnsafe(size)
    let at = 0
    for (const piece of pieces) {
      message.set(piece, at)
      at += piece.length
    }
    return message
  }

  decodeMessage(data: Uint8Array, sequence: number): { header: Header; body: Uint8Array } {
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length)
    if (bytes.length >= HEADER_AT && bytes.toString('latin1', 0, FORMAT_AT) === MAGIC) {
      const bodyAt = HEADER_AT + bytes.readUInt16LE(HEADER_LENGTH_AT)
      const [front, rest] = [bytes.subarray(0, bodyAt), bytes.subarray(bodyAt)]
      const body = this.decode(bytes.readUInt16LE(FORMAT_AT), rest, front, `Message ${sequence}`)
      const header = parseHeader(front.toString('latin1', HEADER_AT))
      if (header) return { header, body }
    }
    throw invalidArgument(
      `Message ${sequence} of the stream "${this.stream}" is not Firkin's. Give each store a stream of its own.`,
    )
  }

  /** An object's name has its snapshot's id and its place there, so no other object can pass for it. */
  encodeObject(name: string, bytes: Uint8Array): Uint8Array {
    return this.isEncrypted ? Buffer.concat(this.cipher.encrypt(bytes, Buffer.from(name))) : bytes
  }

  /** For after a message or the bookmark has been decoded, since an object does not say whether it is encrypted. */
  decodeObject(name: string, bytes: Buffer): Buffer {
    return this.isEncrypted ? this.cipher.decrypt(bytes, Buffer.from(name), 'A snapshot') : bytes
  }

  /** As an object's metadata. The bookmark has nothing secret, so in an encrypted stream it is only authenticated. */
  encodeBookmark(bookmark: Bookmark): Record<string, string> {
    const metadata = { format: String(this.format), bookmark: JSON.stringify(bookmark) }
    if (!this.isEncrypted) return metadata
    const mac = Buffer.concat(this.cipher.encrypt(NO_BODY, Buffer.from(metadata.bookmark)))
    return { ...metadata, mac: mac.toString('base64') }
  }

  /**
   * `log` is the id of this life of the stream. Given that, a bookmark that a deleted stream of this name left is
   * `undefined`, whatever key that stream had.
   */
  decodeBookmark(metadata: Record<string, string> = {}, log?: string): Bookmark | undefined {
    const { format, bookmark: json, mac = '' } = metadata
    this.requireKnown(Number(format))
    const bookmark = JSON.parse(json) as Bookmark
    if (log !== undefined && bookmark.log !== log) return undefined
    this.decode(Number(format), Buffer.from(mac, 'base64'), Buffer.from(json), 'The bookmark')
    return bookmark
  }

  private get format(): number {
    return this.isEncrypted ? ENCRYPTED_FORMAT : PLAIN_FORMAT
  }

  private decode(format: number, bytes: Buffer, context: Buffer, subject: string): Buffer {
    this.requireKnown(format)
    if (format === ENCRYPTED_FORMAT) {
      const plaintext = this.cipher.decrypt(bytes, context, subject)
      this.isEncrypted = true
      return plaintext
    }
    if (!this.isEncrypted) return bytes
    throw new FirkinError(
      'FIRKIN_WRONG_ENCRYPTION_KEY',
      `${subject} of the encrypted stream "${this.stream}" is plain, and is not used. Check who writes to the stream.`,
    )
  }

  private requireKnown(format: number): void {
    if (FORMATS.includes(format)) return
    throw new FirkinError(
      'FIRKIN_UNSUPPORTED_FORMAT',
      `The stream "${this.stream}" has format ${format}, which this release of Firkin cannot read. Upgrade Firkin.`,
    )
  }
}
