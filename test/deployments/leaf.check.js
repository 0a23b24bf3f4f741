import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { expectToCatchUp, fill, Scene } from '../replication/scene.js'
import { describeWithServer } from '../replication/servers.js'
import { hubAndLeaf } from './network.js'

describeWithServer('a leaf node', () => {
  test.each([
    ['that Firkin creates', () => {}],
    [
      'of the first release, with messages of 1 MiB',
      ({ manager, stream }) => manager.streams.add({ name: stream, subjects: [`firkin.${stream}`] }),
    ],
  ])('keeps its link through a catch-up and a failover, on a stream %s', async (_, prepare) => {
    const { hub, leaf, link } = await hubAndLeaf()
    const scene = await Scene.on(hub)
    await prepare(scene)
    const db = await scene.open()
    await db.put('first', 0)
    const publisher = await scene.publish(db)
    const standby = await scene.replicaOf(db)
    for (let round = 0; round < 6; round++) {
      await fill(db, `round${round}-`, 200, 'v'.repeat(10_000))
      await publisher.waitFor(db.version)
    }
    await db.put('last', randomBytes(1_000_000))
    await publisher.waitFor(db.version)

    const connection = await scene.connect(leaf)
    const replica = await scene.replicate(undefined, { connection })
    await replica.waitFor(db.version)
    const promoted = await scene.open(standby)
    await scene.publish(promoted, { connection })
    expect([promoted.size, promoted.get('last').equals(db.get('last'))]).toEqual([db.size, true])
    await promoted.delete('last')
    await expectToCatchUp(replica, promoted)
    expect(link.connections).toBe(1)
  })

  test.each([
    ['the stream', 'first', 'large'],
    ['a snapshot', 'large', 'last'],
  ])('with a smaller max_payload than a message in %s is told so, and keeps its link', async (_, ...keys) => {
    const { hub, leaf, link } = await hubAndLeaf({ leafSettings: 'max_payload: 32768' })
    const scene = await Scene.on(hub)
    const db = await scene.open()
    const put = (key) => db.put(key, key === 'large' ? randomBytes(200_000) : key)
    await put(keys[0])
    const publisher = await scene.publish(db)
    await publisher.waitFor(db.version)
    await put(keys[1])
    await publisher.waitFor(db.version)

    const replica = await scene.replicate(undefined, { connection: await scene.connect(leaf) })
    await scene.warned(replica.store, 'FIRKIN_IO', 'max_payload')
    expect(link.connections).toBe(1)
  })
})
