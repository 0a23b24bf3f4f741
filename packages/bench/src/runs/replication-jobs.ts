/** The writer and the replica of the replication run, each in a process of its own. */
import assert from 'node:assert/strict'
import type { Store } from '@firkin/core'
import type * as JetStream from '../../../adapters/src/jetstream/index.js'
import { firkin, requireFromRoot } from '../built-package.js'
import { keyOf } from '../data/records.js'
import { sampleBelow } from '../table/audit.js'
import { fill, Overwriter } from './traffic.js'

type Destination = JetStream.StreamOptions & { connection: { close(): Promise<void> } }

/** When a process had a version. */
export interface Sighting {
  version: number
  atMs: number
}

let side: { db: Store<Buffer>; link: JetStream.Publisher; destination: Destination; close(): Promise<void> }
const advances: Sighting[] = []

/** By the machine's monotonic clock, which all processes share. */
function sighting(version: number): Sighting {
  return { version, atMs: Number(process.hrtime.bigint()) / 1e6 }
}

async function connect(server: string): Promise<typeof JetStream & { destination: Destination }> {
  const client = requireFromRoot('@nats-io/transport-node') as {
    connect(options: { servers: string }): Promise<Destination['connection']>
  }
  const destination = { connection: await client.connect({ servers: server }), stream: 'bench' }
  return { ...(requireFromRoot('firkin/jetstream') as typeof JetStream), destination }
}

export const replicationJobs = {
  /** The same load into a store that nothing publishes. Gives its writes a second. */
  async loadAlone(directory: string, keys: number): Promise<number> {
    const db = await firkin().open<Buffer>(directory, { sync: false })
    const perSecond = await fill(db, keys)
    await db.close()
    return perSecond
  },

  async startWriter(directory: string, server: string): Promise<void> {
    const { publish, destination } = await connect(server)
    const db = await firkin().open<Buffer>(directory, { sync: false })
    const link = await publish(db, destination)
    side = { db, link, destination, close: () => link.close().then(() => db.close()) }
  },

  async startReplica(directory: string, server: string): Promise<void> {
    const { replicate, destination } = await connect(server)
    const link = await replicate<Buffer>(directory, destination)
    side = { db: link.store, link, destination, close: () => link.close() }
  },

  /** Loads at full speed. Gives the start, and the version that it reached. */
  async publishLoad(keys: number): Promise<Sighting> {
    const { atMs } = sighting(0)
    await fill(side.db, keys)
    return { version: side.db.version, atMs }
  },

  /** Gives the moment at which each burst of writes resolved. */
  async publishPaced(keys: number, perSecond: number, durationMs: number): Promise<Sighting[]> {
    const bursts: Sighting[] = []
    await new Overwriter(side.db, keys).paced(perSecond, durationMs, () =>
      bursts.push(sighting(side.db.version)),
    )
    return bursts
  },

  async awaitVersion(version: number): Promise<Sighting> {
    await side.link.waitFor(version)
    return sighting(version)
  },

  /** Starts noting each advance of the replica, for `advancesUntil`. */
  watchAdvances(): void {
    const { link } = side
    const note = (): void => {
      advances.push(sighting(link.version))
      // Closing the replica rejects the last wait.
      link.waitFor(link.version + 1).then(note, () => {})
    }
    note()
  },

  async advancesUntil(version: number): Promise<Sighting[]> {
    await side.link.waitFor(version)
    return [...advances, sighting(version)]
  },

  /** Ends this side, and gives a sample of its entries to compare with the other's. */
  async finishSide(keys: number): Promise<unknown[]> {
    assert.equal(side.db.size, keys, 'The store has the wrong number of keys.')
    const entries = sampleBelow(keys).map((id) => side.db.getEntry(keyOf(id)))
    await side.close()
    await side.destination.connection.close()
    return entries
  },
}
