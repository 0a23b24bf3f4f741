import { randomUUID } from 'node:crypto'
import type { Export, Point } from '@firkin/core/internal'
import { JetStreamApiCodes, type StreamInfo } from '@nats-io/jetstream'
import { type ObjectStore, Objm } from '@nats-io/obj'
import { asSetback, type Changelog, hasApiCode } from './changelog.js'
import { Setback } from './job.js'
import { FORMAT, requireFormat, type Sender, type Snapshot } from './message.js'
import { unlessAborted } from './signals.js'

const BOOKMARK = 'bookmark'
/** A snapshot is many objects of about this size: what is in memory at a time, and what a failure repeats. */
const PART_BYTES = 4 * 1024 * 1024
const MAX_PIECE_BYTES = 256 * 1024

/** What must outlast the stream's retention: a recent end of the stream, and the newest snapshot. */
export interface Bookmark extends Sender {
  sequence: number
  reached: Point
  snapshot?: Snapshot
}

/** Repeats a request through an outage, so that a long transfer never starts over. */
type Persist = <T>(request: () => Promise<T>) => Promise<T>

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

  async upload(copy: Export, stream: StreamInfo, persist: Persist): Promise<Snapshot> {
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

  /** Rejects with a `Setback`, now or from `parts`, if a newer snapshot has taken this one's place. */
  async download(
    snapshot: Snapshot,
    persist: Persist,
  ): Promise<{ lineage: Export['lineage']; parts: AsyncIterable<Uint8Array> }> {
    let sequence = snapshot.since
    const get = async (name: string | number): Promise<Buffer> => {
      const object = await persist(() => this.get(`${snapshot.id}/${name}`, sequence))
      if (!object) throw new Setback()
      sequence = object.nextSequence
      return object.bytes
    }
    async function* parts(): AsyncGenerator<Uint8Array, void> {
      for (let part = 0; part < snapshot.parts; part++) yield await get(part)
    }
    return { lineage: JSON.parse((await get('lineage')).toString()) as Export['lineage'], parts: parts() }
  }

  /** Removes older snapshots, and the unfinished ones that dead publishers left. A successor's are all later. */
  async removeBefore(snapshot: Snapshot): Promise<void> {
    // To the server, a purge up to sequence 1 means all of the stream.
    if (snapshot.since <= 1) return
    // Without a filter, nats-server 2.9 can miscount a replaced bookmark, and never finds the current one again.
    const older = { filter: `$O.${this.name}.>`, seq: snapshot.since }
    await this.changelog.manage(({ streams }) => streams.purge(this.backing, older))
  }

  /**
   * Asks for each piece directly. The client's own `get` makes a consumer for every object, which a cluster may place
   * on a server that has just died, and waits for ever if the object is removed meanwhile.
   */
  private async get(
    name: string,
    from: number,
  ): Promise<{ bytes: Buffer; nextSequence: number } | undefined> {
    const info = await this.use((objects) => objects.info(name)).catch((error: unknown) => {
      if (!hasApiCode(error, JetStreamApiCodes.StreamNotFound)) throw error
    })
    if (!info || info.deleted) return undefined
    const query = { seq: from, next_by_subj: `$O.${this.name}.C.${info.nuid}` }
    const pieces: Uint8Array[] = []
    while (pieces.length < info.chunks) {
      const piece = await this.changelog.manage(({ direct }) => direct.getMessage(this.backing, { ...query }))
      if (!piece) throw new Error('a piece of a snapshot is missing')
      pieces.push(piece.data)
      query.seq = piece.seq + 1
    }
    return { bytes: Buffer.concat(pieces), nextSequence: query.seq }
  }

  private async use<T>(request: (objects: ObjectStore) => Promise<T>): Promise<T> {
    const { client, signal } = this.changelog
    signal.throwIfAborted()
    this.opened ??= await unlessAborted(signal, new Objm(client).open(this.name, false))
    return unlessAborted(signal, request(this.opened))
  }
}
