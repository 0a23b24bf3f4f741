import { randomUUID } from 'node:crypto'
import { elapsed } from '@firkin/base'
import type { Export } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import { type ObjectInfo, type ObjectStore, Objm } from '@nats-io/obj'
import { hasApiCode, MAX_BYTES_REQUIRED, unlessMissing } from './api-errors.js'
import { asTransient, type Changelog } from './changelog.js'
import type { Client } from './client.js'
import type { Bookmark, Snapshot } from './message.js'
import { requireUsableBucket } from './settings.js'
import { TransientError } from './supervisor.js'

const BOOKMARK = 'bookmark'
/** A snapshot is many objects of about this size: what is in memory at a time, and what a failure repeats. */
const PART_BYTES = 4 * 1024 * 1024
const MAX_PIECE_BYTES = 256 * 1024
/** The description of a bucket that has a size limit only because the account demands one. */
const GROWS_AS_NEEDED = 'Firkin raises max_bytes as snapshots need it.'
/** Kept free in such a bucket, for the bookmark and the server's own bytes. */
const SPARE_BYTES = 1024 * 1024
const GROWTH = 1.25

/** Repeats a request through an outage, so that a long transfer never starts over. */
type Retry = <T>(request: () => Promise<T>) => Promise<T>

/**
 * The JetStream object store beside a stream. It has the snapshots, which are whole copies of the store for replicas to
 * start from, and one small object, the bookmark (see `Bookmark`).
 */
export class Bucket {
  private readonly name: string
  /** The stream that JetStream keeps the objects in. */
  private readonly backing: string
  private readonly client: Client
  private opened: ObjectStore | undefined

  constructor(private readonly changelog: Changelog) {
    this.client = changelog.client
    this.name = `firkin-${changelog.name}`
    this.backing = `OBJ_${this.name}`
  }

  /** Creates the bucket if it is missing, on as many servers as the stream. */
  async ensure({ config }: StreamInfo): Promise<StreamInfo> {
    const settings = { replicas: config.num_replicas, storage: config.storage, placement: config.placement }
    const create = (limit?: object): Promise<ObjectStore> =>
      new Objm(this.client.jetstream).create(this.name, { ...settings, ...limit })
    this.opened = await create().catch((error: unknown) => {
      if (!hasApiCode(error, MAX_BYTES_REQUIRED)) throw error
      return create({ max_bytes: SPARE_BYTES, description: GROWS_AS_NEEDED })
    })
    const backing = await this.backingInfo()
    requireUsableBucket(backing)
    return backing
  }

  /**
   * A stream that is deleted and created again has a new `log` id. If one is given, a bookmark with another is ignored.
   * The revision is 0 if there has been no bookmark, and `undefined` if there is no bucket either.
   */
  async readBookmark(log?: string): Promise<{ bookmark?: Bookmark; revision?: number }> {
    const info = await this.use((objects) => objects.info(BOOKMARK)).catch(unlessMissing)
    if (info === undefined) return {}
    if (!info || info.deleted) return { revision: info?.revision ?? 0 }
    return { bookmark: this.changelog.codec.decodeBookmark(info.metadata, log), revision: info.revision }
  }

  /** Rejects with a `TransientError` if the bookmark has been written since `previousRevision`. */
  async writeBookmark(bookmark: Bookmark, previousRevision: number): Promise<void> {
    // As metadata, it takes one request to read, and no consumer.
    const meta = { name: BOOKMARK, metadata: this.changelog.codec.encodeBookmark(bookmark) }
    await this.use((objects) => objects.putBlob(meta, null, { previousRevision })).catch(asTransient)
  }

  /**
   * The newest of these snapshots that the bucket still has. A bucket that is created again counts from 1, so `since`
   * orders only snapshots that exist. A snapshot exists while its object `lineage` does, which is written and
   * purged before its parts.
   */
  async newestOf(...snapshots: (Snapshot | undefined)[]): Promise<Snapshot | undefined> {
    for (const snapshot of snapshots.filter((each) => !!each).sort((a, b) => b.since - a.since)) {
      if (await this.find(`${snapshot.id}/lineage`)) return snapshot
    }
    return undefined
  }

  /** Rejects with a `TransientError` if the bucket is deleted meanwhile. */
  async upload(copy: Export, stream: StreamInfo, retry: Retry): Promise<Snapshot> {
    const id = randomUUID()
    const { state, created } = await this.ensure(stream)
    const put = async (part: string | number, contents: Uint8Array): Promise<void> => {
      const name = `${id}/${part}`
      const bytes = this.changelog.codec.encodeObject(name, contents)
      const isStored = await retry(async () => {
        const backing = await this.backingInfo().catch(unlessMissing)
        if (backing?.created !== created) return false
        await this.makeRoom(backing, bytes.length)
        await this.put(name, bytes, Math.min(MAX_PIECE_BYTES, this.changelog.bodyBytes(stream)))
        return true
      })
      if (!isStored) throw new TransientError('its object store keeps being deleted')
    }
    await put('lineage', Buffer.from(JSON.stringify(copy.lineage)))
    let parts = 0
    for await (const bytes of copy.chunks(PART_BYTES)) await put(parts++, bytes)
    return { id, point: copy.point, parts, since: state.last_seq + 1 }
  }

  /** Rejects with a `TransientError`, now or from `parts`, if a newer snapshot has taken this one's place. */
  async download(
    snapshot: Snapshot,
    retry: Retry,
  ): Promise<{ lineage: Export['lineage']; parts: AsyncIterable<Uint8Array> }> {
    let sequence = snapshot.since
    const get = async (part: string | number): Promise<Buffer> => {
      const name = `${snapshot.id}/${part}`
      const object = await retry(() => this.get(name, sequence))
      if (!object) throw new TransientError('a part of its snapshot is missing')
      sequence = object.nextSequence
      return this.changelog.codec.decodeObject(name, object.bytes)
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
    await this.client.manage(({ streams }) => streams.purge(this.backing, older))
  }

  private backingInfo(): Promise<StreamInfo> {
    return this.client.manage(({ streams }) => streams.info(this.backing))
  }

  private async makeRoom({ config, state }: StreamInfo, bytes: number): Promise<void> {
    const needed = state.bytes + bytes + SPARE_BYTES
    if (config.description !== GROWS_AS_NEEDED || config.max_bytes <= 0 || needed <= config.max_bytes) return
    const limit = { max_bytes: Math.ceil(GROWTH * needed) }
    await this.client.manage(({ streams }) => streams.update(this.backing, limit))
  }

  private async put(name: string, bytes: Uint8Array, pieceBytes: number): Promise<void> {
    const startedAt = elapsed()
    await this.use((objects) => objects.putBlob({ name, options: { max_chunk_size: pieceBytes } }, bytes))
    const pieces = Math.ceil(bytes.length / pieceBytes)
    this.changelog.transferSize.note(bytes.length / pieces, (elapsed() - startedAt) / pieces)
  }

  private async find(name: string): Promise<ObjectInfo | undefined> {
    const info = await this.use((objects) => objects.info(name)).catch(unlessMissing)
    return info && !info.deleted ? info : undefined
  }

  /**
   * Asks for each piece directly. The client's own `get` makes a consumer for every object, which a cluster may place
   * on a server that has just died, and waits for ever if the object is removed meanwhile.
   */
  private async get(
    name: string,
    from: number,
  ): Promise<{ bytes: Buffer; nextSequence: number } | undefined> {
    const { client } = this
    const info = await this.find(name)
    if (!info) return undefined
    if (Math.min(info.size, info.options?.max_chunk_size ?? 0) >= client.maxPayload) throw client.tooLarge()
    const query = { seq: from, next_by_subj: `$O.${this.name}.C.${info.nuid}` }
    const pieces: Uint8Array[] = []
    while (pieces.length < info.chunks) {
      const piece = await client.exclusive(() =>
        client.manage(({ direct }) => direct.getMessage(this.backing, { ...query })),
      )
      if (!piece) throw new Error('a piece of a snapshot is missing')
      pieces.push(piece.data)
      query.seq = piece.seq + 1
    }
    return { bytes: Buffer.concat(pieces), nextSequence: query.seq }
  }

  private async use<T>(request: (objects: ObjectStore) => Promise<T>): Promise<T> {
    this.opened ??= await new Objm(this.client.jetstream).open(this.name, false)
    return request(this.opened)
  }
}
