import { randomUUID } from 'node:crypto'
import type { Export, Point } from '@firkin/core/internal'
import { JetStreamApiCodes, type StreamInfo } from '@nats-io/jetstream'
import { type ObjectStore, Objm } from '@nats-io/obj'
import { asSetback, type Changelog, hasApiCode, REQUEST_TIMEOUT_MS } from './changelog.js'
import { Setback } from './job.js'
import { FORMAT, requireFormat, type Sender, type Snapshot } from './message.js'
import { unlessAborted } from './signals.js'

const BOOKMARK = 'bookmark'
/** The client downloads an object as fast as it can, whoever is reading. So a snapshot is many small ones. */
const PART_BYTES = 4 * 1024 * 1024
const MAX_PIECE_BYTES = 256 * 1024

/** What must outlast the stream's retention: a recent end of the stream, and the newest snapshot. */
export interface Bookmark extends Sender {
  sequence: number
  reached: Point
  snapshot?: Snapshot
}

/** The object store beside a stream. */
export class Bucket {
  private readonly name: string
  /** The stream that JetStream keeps the objects in. */
  private readonly backing: string
  private opened: ObjectStore | undefined

  constructor(private readonly changelog: Changelog) {
    this.name = `firkin-${changelog.name}`
    this.backing = `OBJ_${this.name}`
  }

  /** Creates it if it is missing, as durable as the stream. */
  async ensure({ config }: StreamInfo): Promise<void> {
    const { client, signal } = this.changelog
    const settings = { replicas: config.num_replicas, storage: config.storage, placement: config.placement }
    this.opened = await unlessAborted(signal, new Objm(client).create(this.name, settings))
  }

  /** The revision is 0 if there is no bookmark, and `undefined` if there is no bucket either. */
  async readBookmark(): Promise<{ bookmark?: Bookmark; revision?: number }> {
    try {
      const info = await this.use((objects) => objects.info(BOOKMARK))
      if (!info || info.deleted) return { revision: info?.revision ?? 0 }
      requireFormat(Number(info.metadata?.format), this.changelog.name)
      return { bookmark: JSON.parse(info.metadata!.bookmark) as Bookmark, revision: info.revision }
    } catch (error) {
      if (hasApiCode(error, JetStreamApiCodes.StreamNotFound)) return {}
      throw error
    }
  }

  /** Rejects with a `Setback` if it has been written since `previousRevision`. */
  async writeBookmark(bookmark: Bookmark, previousRevision: number): Promise<void> {
    // As metadata, it takes one request to read, and no consumer.
    const meta = { name: BOOKMARK, metadata: { format: String(FORMAT), bookmark: JSON.stringify(bookmark) } }
    await this.use((objects) => objects.putBlob(meta, null, { previousRevision })).catch(asSetback)
  }

  /** Each request goes through `persist`, so that an outage does not lose what is uploaded already. */
  async upload(
    copy: Export,
    stream: StreamInfo,
    persist: <T>(request: () => Promise<T>) => Promise<T>,
  ): Promise<Snapshot> {
    const { changelog } = this
    const id = randomUUID()
    const pieceBytes = Math.min(MAX_PIECE_BYTES, changelog.bodyBytes(stream))
    const put = (name: string | number, bytes: Uint8Array): Promise<unknown> => {
      const meta = { name: `${id}/${name}`, options: { max_chunk_size: pieceBytes } }
      return persist(() => this.use((objects) => objects.putBlob(meta, bytes)))
    }
    const { state } = await changelog.manage(({ streams }) => streams.info(this.backing))
    await put('lineage', Buffer.from(JSON.stringify(copy.lineage)))
    let parts = 0
    for await (const bytes of copy.chunks(PART_BYTES)) await put(parts++, bytes)
    return { id, point: copy.point, parts, since: state.last_seq + 1 }
  }

  async lineageOf(snapshot: Snapshot): Promise<Export['lineage']> {
    return JSON.parse((await this.get(`${snapshot.id}/lineage`)).toString()) as Export['lineage']
  }

  partOf(snapshot: Snapshot, part: number): Promise<Uint8Array> {
    return this.get(`${snapshot.id}/${part}`)
  }

  /** Removes older snapshots, and the unfinished ones that dead publishers left. A successor's are all later. */
  async removeBefore(snapshot: Snapshot): Promise<void> {
    // To the server, a purge up to sequence 1 means all of the stream.
    if (snapshot.since <= 1) return
    await this.changelog.manage(({ streams }) => streams.purge(this.backing, { seq: snapshot.since }))
  }

  private async get(name: string): Promise<Buffer> {
    const result = await this.use((objects) => objects.get(name))
    // A newer snapshot has taken its place.
    if (!result) throw new Setback()
    result.error.catch(() => {})
    const reader = result.data.getReader() as ReadableStreamDefaultReader<Uint8Array>
    const cancel = (): void => void reader.cancel().catch(() => {})
    // The client would wait for ever for an object that is removed while it is being read.
    const watchdog = setTimeout(cancel, 2 * REQUEST_TIMEOUT_MS)
    const pieces: Uint8Array[] = []
    try {
      for (;;) {
        const { value } = await unlessAborted(this.changelog.signal, reader.read())
        if (!value) break
        pieces.push(value)
        watchdog.refresh()
      }
    } finally {
      clearTimeout(watchdog)
      cancel()
    }
    const bytes = Buffer.concat(pieces)
    if (bytes.length !== result.info.size) throw new Error('the download of a snapshot stalled')
    return bytes
  }

  private async use<T>(request: (objects: ObjectStore) => Promise<T>): Promise<T> {
    const { client, signal } = this.changelog
    signal.throwIfAborted()
    this.opened ??= await unlessAborted(signal, new Objm(client).open(this.name, false))
    return unlessAborted(signal, request(this.opened))
  }
}
