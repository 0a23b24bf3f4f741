import { Objm } from '@nats-io/obj'
import { expect, test } from 'vitest'
import { eventually, expectToCatchUp, Scene, sharedServer, withCode } from './scene.js'
import { describeWithServer, startServer } from './servers.js'

const FENCED = withCode('FIRKIN_FENCED')

async function confirm(db, publisher, key) {
  await db.put(key, key)
  await publisher.waitFor(db.version)
}

/** A store whose first write is in the stream's snapshot. */
async function published(scene, options) {
  const db = await scene.open()
  await db.put('first', 0)
  const publisher = await scene.publish(db, options)
  await publisher.waitFor(db.version)
  return { db, publisher }
}

describeWithServer('sequences that are given out again', () => {
  const newScene = sharedServer()

  test("an idle publisher does not write into another store's stream of the same name and length", async () => {
    const scene = await newScene()
    const { connection, shut } = scene.gated()
    const old = await published(scene, { connection })
    const resume = shut()
    await scene.manager.streams.delete(scene.stream)
    const { db, publisher } = await published(scene)
    resume()

    await expect(confirm(old.db, old.publisher, 'stray')).rejects.toEqual(FENCED)
    await confirm(db, publisher, 'rightful')
    expect(new Set((await scene.headers()).map(({ log }) => log)).size).toBe(1)
    await expectToCatchUp(await scene.replicate(), db)
  })

  test("a message that reaches another store's stream after a delay confirms nothing @long", async () => {
    const scene = await newScene()
    const connection = scene.intercepting(async (send, { kind }) => {
      if (kind === 'changes') {
        await scene.manager.streams.delete(scene.stream)
        await published(scene)
      }
      return send()
    })
    const old = await published(scene, { connection })
    await expect(confirm(old.db, old.publisher, 'stray')).rejects.toEqual(FENCED)
  })

  test('a new replica starts from the snapshot that exists, after the object store was deleted @long', async () => {
    const scene = await newScene()
    const { db, publisher } = await published(scene)
    // The stream that replaces this one announces a snapshot from far on in the old object store.
    await scene.manager.streams.delete(scene.stream)
    await confirm(db, publisher, 'second')
    await scene.warned(db, 'FIRKIN_IO', 'has lost the versions after 0')
    await scene.manager.streams.delete(`OBJ_firkin-${scene.stream}`)
    await confirm(db, publisher, 'third')
    await expectToCatchUp(await scene.replicate(), db)
  })

  test('a snapshot that is gone is reported by a replica, and replaced by the publisher @long', async () => {
    const scene = await newScene()
    const { db, publisher } = await published(scene)
    await publisher.close()
    const objects = await new Objm(scene.connection).open(`firkin-${scene.stream}`)
    for (const { name } of await objects.list()) if (name !== 'bookmark') await objects.delete(name)

    const replica = await scene.replicate()
    await scene.warned(replica.store, 'FIRKIN_VERSION_GONE', 'snapshot')
    await scene.publish(db)
    await expectToCatchUp(replica, db)
  })

  test('a stream that has lost its end, claim and all, gets it again from the publisher @long', async () => {
    const scene = await Scene.on(await startServer())
    const { db, publisher: earlier } = await published(scene)
    await earlier.close()
    const cutPower = scene.server.noteDisk()
    const publisher = await scene.publish(db)
    const replica = await scene.replicate()
    await confirm(db, publisher, 'lost')
    await replica.waitFor(db.version)

    await cutPower()
    await scene.warned(db, 'FIRKIN_IO', 'has lost the versions after 1')
    await confirm(db, publisher, 'later')
    await expectToCatchUp(replica, db)
    await expectToCatchUp(await scene.replicate(), db)
  })

  test('a publisher is fenced by a successor that has brought a shortened stream to the same length @long', async () => {
    const scene = await Scene.on(await startServer())
    const { connection, shut } = scene.gated()
    const old = await published(scene, { connection })
    const standby = await scene.replicaOf(old.db)
    const cutPower = scene.server.noteDisk()
    await confirm(old.db, old.publisher, 'lost')
    await confirm(old.db, old.publisher, 'lost too')
    const { last_seq } = await scene.state()
    const objects = await new Objm(scene.connection).open(`firkin-${scene.stream}`)
    await eventually(async () =>
      expect((await objects.info('bookmark')).metadata.bookmark).toContain(`"sequence":${last_seq}`),
    )
    const resume = shut()

    await cutPower()
    await eventually(() => scene.connection.flush())
    const promoted = await scene.open(standby)
    const publisher = await scene.publish(promoted)
    expect((await scene.state()).last_seq).toBe(last_seq)
    resume()
    await expect(confirm(old.db, old.publisher, 'stray')).rejects.toEqual(FENCED)
    await confirm(promoted, publisher, 'rightful')
    await expectToCatchUp(await scene.replicate(), promoted)
  })
})
