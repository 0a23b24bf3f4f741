import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { Scene } from '../replication/scene.js'
import { describeWithServer, startServer } from '../replication/servers.js'
import { hubAndLeaf, slowLink } from './network.js'

/** One message, which the link below takes five seconds over: longer than any request may go unanswered. */
const LARGE_BYTES = 600_000
const BYTES_PER_SECOND = 120_000

describeWithServer('a slow link', () => {
  async function direct() {
    const server = await startServer()
    const link = await slowLink(server.address, BYTES_PER_SECOND)
    return { hub: server, leaf: link, link }
  }

  test.each([
    ['to the server', direct],
    ['from a leaf node to its hub', () => hubAndLeaf({ bytesPerSecond: BYTES_PER_SECOND })],
  ])('%s brings a replica a message that it takes seconds over, once', async (_, build) => {
    const { hub, leaf, link } = await build()
    const scene = await Scene.on(hub)
    const db = await scene.open()
    const publisher = await scene.publish(db)
    // On its own fast link, the publisher works up to its largest messages.
    for (let round = 0; round < 3; round++) await db.put('earlier', randomBytes(LARGE_BYTES))
    await db.put('small', 1)
    await publisher.waitFor(db.version)
    const directory = await scene.replicaOf(db)
    await db.put('small', 2)
    const replica = await scene.replicate(directory, { connection: await scene.connect(leaf) })
    await replica.waitFor(db.version)

    const before = link.bytes
    await db.put('large', randomBytes(LARGE_BYTES))
    await replica.waitFor(db.version)
    expect(replica.store.get('large').equals(db.get('large'))).toBe(true)
    expect(link.bytes - before).toBeLessThan(1.2 * LARGE_BYTES)
    expect(link.connections).toBe(1)
    await scene.warned(replica.store, 'FIRKIN_IO', 'link is slow')
  })

  test('takes a snapshot and changes from a publisher in small messages, and loses none', async () => {
    const { hub, link } = await direct()
    const scene = await Scene.on(hub)
    const db = await scene.open()
    await db.put('snapshot', randomBytes(LARGE_BYTES / 2))
    const publisher = await scene.publish(db, { connection: await scene.connect(link) })
    await publisher.waitFor(db.version)
    await db.put('change', randomBytes(LARGE_BYTES))
    await publisher.waitFor(db.version)
    expect((await scene.headers()).at(-1).parts).toBeGreaterThan(3)
    expect(link.bytes).toBeLessThan(2 * LARGE_BYTES)
    expect(link.connections).toBe(1)

    const replica = await scene.replicate()
    await replica.waitFor(db.version)
    for (const key of db.keys()) expect(replica.store.get(key).equals(db.get(key))).toBe(true)
  })

  test('that the replicas of many shards share is never asked for more than max_pending', async () => {
    const server = await startServer('alone', 'max_pending: 8MB')
    const scene = await Scene.on(server)
    const value = randomBytes(LARGE_BYTES)
    const shards = []
    for (let index = 0; index < 8; index++) {
      const [db, stream] = [await scene.open(), `shard${index}`]
      await db.put('first', 0)
      const publisher = await scene.publish(db, { stream })
      await publisher.waitFor(db.version)
      for (let key = 0; key < 8; key++) await db.put(`${key}`, value)
      await publisher.close()
      shards.push({ db, stream })
    }

    const link = await slowLink(server.address, 20_000_000)
    const connection = await scene.connect(link)
    await Promise.all(
      shards.map(async ({ db, stream }) => {
        const replica = await scene.replicate(undefined, { connection, stream })
        await replica.waitFor(db.version)
        expect(replica.store.size).toBe(9)
      }),
    )
    expect(server.log).not.toMatch(/slow consumer/i)
    expect(link.connections).toBe(1)
  })
})
