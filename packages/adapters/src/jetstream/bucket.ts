import { randomUUID } from 'node:crypto'
import type { Export, Point } from '@firkin/core/internal'
import { elapsed } from '@firkin/record'
import type { StreamInfo } from '@nats-io/jetstream'
import { type ObjectInfo, type ObjectStore, Objm } from '@nats-io/obj'
import { asSetback, type Changelog } from './changelog.js'
import { Setback } from './job.js'
import type { Link } from './link.js'
import { FORMAT, requireFormat, type Sender, type Snapshot } from './message.js'
import { hasApiCode, MAX_BYTES_REQUIRED, unlessMissing } from './refusals.js'
import { requireUsableBucket } from './settings.js'

const BOOKMARK = 'bookmark'
/** A snapshot is many objects of about this size: what is in memory at a time, and what a failure repeats. */
const PART_BYTES = 4 * 1024 * 1024
const MAX_PIECE_BYTES = 256 * 1024
/** The description of a bucket that has a size limit only because the account demands one. */
const ELASTIC = 'Firkin raises max_bytes as snapshots need it.'
/** Kept free in such a bucket, for the bookmark and the server's own bytes. */
const SPARE_BYTES = 1024 * 1024
const GROWTH = 1.25

/** What must outlast the stream's retention: a recent end of the stream, and the newest snapshot. */
interface Bookmark extends Sender {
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
  private readonly link: Link
  private opened: ObjectStore | undefined

  constructor(private readonly changelog: Changelog) {
    this.link = changelog.link
    this.name = `firkin-${changelog.name}`
    this.backing = `OBJ_${this.name}`
  }

  /** Creates it if it is missing, as durable as the stream. */
  async ensure({ config }: StreamInfo): Promise<StreamInfo> {
    const settings = { replicas: config.num_replicas, storage: config.storage, placement: config.placement }
    const create = (limit?: object): Promise<ObjectStore> =>
      new Objm(this.link.client).create(this.name, { ...settings, ...limit })
    this.opened = await create().catch((error: unknown) => {
      if (!hasApiCode(error, MAX_BYTES_REQUIRED)) throw error
      return create({ max_bytes: SPARE_BYTES, description: ELASTIC })
    })
    const backing = await this.backingInfo()
    requireUsableBucket(backing)
    return backing
  }

  /** The revision is 0 if there is no bookmark, and `undefined` if there is no bucket either. */
  async readBookmark(): Promise<{ bookmark?: Bookmark; revision?: number }> {
    const info = await this.use((objects) => objects.info(BOOKMARK)).catch(unlessMissing)
    if (info === undefined) return {}
    if (!info || info.deleted) return { revision: info?.revision ?? 0 }
    requireFormat(Number(info.metadata?.format), this.changelog.name)
    return { bookmark: JSON.parse(info.metadata!.bookmark) as Bookmark, revision: info.revision }
  }

  /** Rejects with a `Setback` if it has been written since `previousRevision`. */
  async writeBookmark(bookmark: Bookmark, previousRevision: number): Promise<void> {
    // As metadata, it takes one request to read, and no consumer.
    const meta = { name: BOOKMARK, metadata: { format: String(FORMAT), bookmark: JSON.stringify(bookmark) } }
    await this.use((objects) => objects.putBlob(meta, null, { previousRevision })).catch(asSetback)
  }

  /**
   * The newest of these that the bucket still has. It may have been deleted and created again, with sequences from 1,
   * so `since` orders only those. A snapshot's first object is the first to go.
   */
  async newestOf(...snapshots: (Snapshot | undefined)[]): Promise<Snapshot | undefined> {
    for (const snapshot of snapshots.filter((each) => !!each).sort((a, b) => b.since - a.since)) {
      if (await this.find(`${snapshot.id}/lineage`)) return snapshot
    }
    return undefined
  }

  /** Rejects with a `Setback` if the bucket is deleted meanwhile. */
  async upload(copy: Export, stream: StreamInfo, persist: Persist): Promise<Snapshot> {
    const id = randomUUID()
    const { state, created } = await this.ensure(stream)
    const put = async (name: string | number, bytes: Uint8Array): Promise<void> => {
      const isStored = await persist(async () => {
        const backing = await this.backingInfo().catch(unlessMissing)
        if (backing?.created !== created) return false
        await this.makeRoom(backing, bytes.length)
        await this.put(`${id}/${name}`, bytes, Math.min(MAX_PIECE_BYTES, this.changelog.bodyBytes(stream)))
        return true
      })
      if (!isStored) throw new Setback('its object store keeps being deleted')
    }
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
      if (!object) throw new Setback('a part of its snapshot is missing')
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
    await this.link.manage(({ streams }) => streams.purge(this.backing, older))
  }

  private backingInfo(): Promise<StreamInfo> {
    return this.link.manage(({ streams }) => streams.info(this.backing))
  }

  private async makeRoom({ config, state }: StreamInfo, bytes: number): Promise<void> {
    const needed = state.bytes + bytes + SPARE_BYTES
    if (config.description !== ELASTIC || config.max_bytes <= 0 || needed <= config.max_bytes) return
    const limit = { max_bytes: Math.ceil(GROWTH * needed) }
    await this.link.manage(({ streams }) => streams.update(this.backing, limit))
  }

  private async put(name: string, bytes: Uint8Array, pieceBytes: number): Promise<void> {
    const startedAt = elapsed()
    await this.use((objects) => objects.putBlob({ name, options: { max_chunk_size: pieceBytes } }, bytes))
    const pieces = Math.ceil(bytes.length / pieceBytes)
    this.changelog.pace.note(bytes.length / pieces, (elapsed() - startedAt) / pieces)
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
    const { link } = this
    const info = await this.find(name)
    if (!info) return undefined
    if (Math.min(info.size, info.options?.max_chunk_size ?? 0) >= link.maxPayload) throw link.tooLarge()
    const query = { seq: from, next_by_subj: `$O.${this.name}.C.${info.nuid}` }
    const pieces: Uint8Array[] = []
    while (pieces.length < info.chunks) {
      const piece = await link.alone(() =>
        link.manage(({ direct }) => direct.getMessage(this.backing, { ...query })),
      )
      if (!piece) throw new Error('a piece of a snapshot is missing')
      pieces.push(piece.data)
      query.seq = piece.seq + 1
    }
    return { bytes: Buffer.concat(pieces), nextSequence: query.seq }
  }

  private async use<T>(request: (objects: ObjectStore) => Promise<T>): Promise<T> {
    this.opened ??= await new Objm(this.link.client).open(this.name, false)
    return request(this.opened)
  }
}
