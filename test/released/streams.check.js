import { randomUUID } from 'node:crypto'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { connectTo, describeWithServer, Server } from '../replication/servers.js'
import { scratchDirectory } from '../support/scratch.js'
import { current, expectToHold, putAll, RELEASES, valuesOf } from './releases.js'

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

  describe.each(RELEASES)('of format %i', (_, released) => {
    test('is followed whole, also once this one goes on with it', async () => {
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

    test('stops a replica of the released Firkin at the first record that it cannot read', async () => {
      const [source, options] = [scratchDirectory(), newStream()]
      const version = await publishFrom(released, source, options, [], OLD)
      const old = await released.replicate(scratchDirectory(), options)
      await old.waitFor(version)
      const later = await publishFrom(current, source, options, [], [['extended', { at: new Date(5) }]])
      await expect(old.waitFor(later)).rejects.toMatchObject({ code: 'FIRKIN_UNSUPPORTED_FORMAT' })
      expectToHold(old.store, OLD)
      await old.close()
    })
  })
})
