import { randomUUID } from 'node:crypto'
import { jetstreamManager } from '@nats-io/jetstream'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { connectTo, describeWithServer, Server } from '../replication/servers.js'
import { scratchDirectory } from '../support/scratch.js'
import { current, expectToHold, putAll, released, UNSUPPORTED, valuesOf } from './releases.js'

const [SNAPSHOT, OLD, NEW] = ['snapshot', 'old', 'new'].map((prefix) => valuesOf(prefix, 40))

describeWithServer('a stream', () => {
  const server = new Server()
  let connection
  beforeAll(async () => void (connection = await connectTo(await server.start())))
  afterAll(async () => {
    await connection?.close()
    await server.remove()
  })

  const newStream = () => ({ connection, stream: `s${randomUUID()}` })

  /** What a store has before its first `publish` reaches the stream as a snapshot. */
  async function publishFrom(release, directory, options, before, after) {
    const db = await release.open(directory)
    await putAll(db, before)
    await db.merge()
    const publisher = await release.publish(db, options)
    await putAll(db, after)
    const { version } = db
    await publisher.waitFor(version)
    await publisher.close()
    await db.close()
    return version
  }

  async function lastSequences({ stream }) {
    const { streams } = await jetstreamManager(connection)
    const infos = await Promise.all([stream, `OBJ_firkin-${stream}`].map((name) => streams.info(name)))
    return infos.map(({ state }) => [state.messages, state.last_seq])
  }

  test('of the released Firkin is followed whole, also once this one goes on with it', async () => {
    const [source, options] = [scratchDirectory(), newStream()]
    const version = await publishFrom(released, source, options, SNAPSHOT, OLD)
    const replica = await current.replicate(scratchDirectory(), options)
    await replica.waitFor(version)
    expectToHold(replica.store, SNAPSHOT, OLD)
    await replica.waitFor(await publishFrom(current, source, options, [], NEW))
    expectToHold(replica.store, SNAPSHOT, OLD, NEW)
    await replica.close()
  })

  test('is taken up where a replica of the released Firkin left it, which can then be promoted', async () => {
    const [source, copy, options] = [scratchDirectory(), scratchDirectory(), newStream()]
    const version = await publishFrom(released, source, options, [], SNAPSHOT)
    const old = await released.replicate(copy, options)
    await old.waitFor(version)
    await old.close()
    const later = await publishFrom(released, source, options, [], OLD)
    const replica = await current.replicate(copy, options)
    await replica.waitFor(later)
    await replica.close()
    const last = await publishFrom(current, copy, options, [], NEW)
    const other = await current.replicate(scratchDirectory(), options)
    await other.waitFor(last)
    expectToHold(other.store, SNAPSHOT, OLD, NEW)
    await other.close()
  })

  test('of this Firkin is refused by the released one, and left as it is', async () => {
    const options = newStream()
    await publishFrom(current, scratchDirectory(), options, SNAPSHOT, NEW)
    const before = await lastSequences(options)
    await expect(released.replicate(scratchDirectory(), options)).rejects.toEqual(UNSUPPORTED)
    const db = await released.open(scratchDirectory())
    await expect(released.publish(db, options)).rejects.toEqual(UNSUPPORTED)
    await db.close()
    expect(await lastSequences(options)).toEqual(before)
  })

  test('stops a replica of the released Firkin when its publisher is upgraded, and that keeps what it has', async () => {
    const [source, options] = [scratchDirectory(), newStream()]
    const version = await publishFrom(released, source, options, [], OLD)
    const replica = await released.replicate(scratchDirectory(), options)
    const warnings = []
    replica.store.on('warning', (warning) => warnings.push(warning))
    await replica.waitFor(version)
    await publishFrom(current, source, options, [], NEW)
    await vi.waitFor(() => expect(warnings).toContainEqual(UNSUPPORTED), { timeout: 60_000 })
    expectToHold(replica.store, OLD)
    await replica.close()
  })
})
