import { Objm } from '@nats-io/obj'
import { expect, test } from 'vitest'
import { Bucket } from '../../packages/adapters/src/jetstream/bucket.ts'
import { Changelog } from '../../packages/adapters/src/jetstream/changelog.ts'
import { Client } from '../../packages/adapters/src/jetstream/client.ts'
import { scratchDirectory } from '../support/scratch.js'
import { eventually, expectToCatchUp, fill, sharedServer, withCode } from './scene.js'
import { describeWithServer } from './servers.js'

describeWithServer('retention', () => {
  const newScene = sharedServer()

  async function snapshotsOf({ connection, stream }) {
    const objects = await new Objm(connection).open(`firkin-${stream}`)
    const { metadata } = await objects.info('bookmark')
    const ids = (await objects.list()).flatMap(({ name }) => /^(.*)\//.exec(name)?.[1] ?? [])
    return { newest: JSON.parse(metadata.bookmark).snapshot, ids: [...new Set(ids)] }
  }

  test('a new replica and a lagging one start from a snapshot once the size limit has removed the start @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await fill(db, 'deleted', 10)
    const publisher = await scene.publish(db, { retention: { maxBytes: 2 ** 20 } })
    const lagging = await scene.replicaOf(db)
    await db.clear()
    for (let round = 0; round < 30; round++) await fill(db, 'key', 100, `${round}`.padEnd(1000))
    await publisher.waitFor(db.version)
    expect((await scene.state()).first_seq).toBeGreaterThan(3)

    await expectToCatchUp(await scene.replicate(lagging), db)
    await expectToCatchUp(await scene.replicate(), db)
  })

  test('a snapshot is renewed before the limit breaks its chain, and the old one is removed', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await db.put('first', 0)
    const publisher = await scene.publish(db, { retention: { maxBytes: 2 ** 20 } })
    await publisher.waitFor(db.version)
    await fill(db, 'key', 700, 'v'.repeat(1000))
    await eventually(async () => {
      const { state } = await scene.manager.streams.info(`OBJ_firkin-${scene.stream}`)
      expect(state.first_seq).toBeGreaterThan(4)
      expect(state.bytes).toBeGreaterThan(700_000)
    })
    await publisher.close()
    await eventually(async () => {
      const { newest, ids } = await snapshotsOf(scene)
      expect([newest.point.version, ids]).toEqual([db.version, [newest.id]])
    })
    expect((await scene.state()).first_seq).toBe(1)
  })

  test('removing old snapshots spares the bookmark, and a newer snapshot of many blocks @long', async () => {
    const scene = await newScene()
    const bucket = new Bucket(new Changelog(new Client(scene, new AbortController().signal), scene.stream))
    await bucket.ensure({ config: { num_replicas: 1, storage: 'file' } })
    const objects = await new Objm(scene.connection).open(`firkin-${scene.stream}`)
    const rewrite = async (sequence) => {
      await bucket.writeBookmark({ sequence }, (await bucket.readBookmark()).revision)
      return bucket.readBookmark()
    }
    await objects.putBlob({ name: 'old' }, Buffer.alloc(10_000_000))
    await rewrite(1)
    const { revision: since } = await rewrite(2)
    await objects.putBlob({ name: 'new' }, Buffer.alloc(10_000_000))
    await rewrite(3)
    await bucket.removeBefore({ since })

    expect((await rewrite(4)).bookmark).toEqual({ sequence: 4 })
    expect(await objects.info('old')).toBe(null)
    expect((await objects.getBlob('new')).length).toBe(10_000_000)
    expect((await objects.status()).size).toBeLessThan(11_000_000)
  })

  test('a stream whose every message has aged out still knows whose it is, and how far it went @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await db.put('first', 0)
    const publisher = await scene.publish(db, { retention: { maxAge: 1000 } })
    const stale = await scene.replicaOf(db)
    await db.put('second', 1)
    await publisher.close()
    await eventually(async () => expect((await scene.state()).messages).toBe(0))

    await expect(scene.publish(await scene.open())).rejects.toEqual(withCode('FIRKIN_FENCED'))
    await expect(scene.publish(await scene.open(stale))).rejects.toEqual(withCode('FIRKIN_VERSION_GONE'))
    await scene.publish(db)
    await db.put('third', 2)
    await expectToCatchUp(await scene.replicate(), db)
  })

  test('a replica with no way on says so, and goes on when the publisher is back', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await db.put('first', 0)
    const publisher = await scene.publish(db)
    const directory = await scene.replicaOf(db)
    await db.put('second', 1)
    await publisher.close()
    await scene.manager.streams.purge(scene.stream)

    const replica = await scene.replicate(directory)
    await eventually(() => expect(scene.warningsOf(replica.store)).toContain('FIRKIN_VERSION_GONE'))
    await scene.publish(db)
    await expectToCatchUp(replica, db)
  })

  test('changes that were merged away while nothing was publishing reach a running replica by snapshot @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await fill(db, 'key', 100)
    const publisher = await scene.publish(db)
    const directory = scratchDirectory()
    const replica = await scene.replicate(directory)
    await replica.waitFor(db.version)
    await publisher.close()
    const frozen = replica.store.snapshot()
    await fill(db, 'key', 100, 'newer')
    await db.clear({ prefix: 'key1' })
    await db.merge()

    await scene.publish(db)
    await expectToCatchUp(replica, db)
    expect(frozen.get('key1')).toBe('key')
    expect((await scene.headers()).at(-1).kind).toBe('snapshot')
    await db.put('later', 1)
    await expectToCatchUp(replica, db)
    await replica.close()
    await expectToCatchUp(await scene.replicate(directory), db)
  })

  test('a long outage lets go of the merged log, and ends with a snapshot @long', async () => {
    const scene = await newScene()
    const db = await scene.open(undefined, { partitionSize: 4096, merge: { auto: false }, sync: false })
    let isDown = false
    const request = (...args) =>
      isDown ? Promise.reject(new Error('timeout')) : scene.connection.request(...args)
    await scene.publish(db, { connection: Object.create(scene.connection, { request: { value: request } }) })
    const replica = await scene.replicate()
    await db.put('first', 0)
    await replica.waitFor(db.version)

    isDown = true
    await Promise.all(Array.from({ length: 1100 }, (_, round) => db.put('key', `${round}`.padEnd(3000))))
    await db.merge()
    // What is held is weighed whenever a partition is sealed.
    await fill(db, 'more', 3, 'v'.repeat(3000))
    await eventually(() => expect(db.stats().diskBytes).toBeLessThan(1_000_000))
    isDown = false
    await expectToCatchUp(replica, db)
    expect((await scene.headers()).at(-1).kind).toBe('snapshot')
  })

  test('a replica that is closed during a download keeps what it had, and later finishes @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await db.put('first', 0)
    const publisher = await scene.publish(db)
    const directory = await scene.replicaOf(db)
    await publisher.close()
    await db.delete('first')
    await fill(db, 'key', 6, 'v'.repeat(1_000_000))
    await db.merge()
    await (await scene.publish(db)).waitFor(db.version)

    let pieces = 0
    const request = (subject, ...rest) =>
      subject.includes('DIRECT.GET') && ++pieces > 24
        ? new Promise(() => {})
        : scene.connection.request(subject, ...rest)
    const connection = Object.create(scene.connection, { request: { value: request } })
    const interrupted = await scene.replicate(directory, { connection })
    await eventually(() => expect(pieces).toBeGreaterThan(24))
    expect([...interrupted.store.keys()]).toEqual(['first'])
    await interrupted.close()
    const reader = await scene.open(directory, { readOnly: true })
    expect([...reader.keys()]).toEqual(['first'])
    await expectToCatchUp(await scene.replicate(directory), db)
  })

  test('a publisher rebuilds a stream and a bucket that were deleted under it @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await fill(db, 'before', 10)
    const publisher = await scene.publish(db)
    const replica = await scene.replicate()
    await Promise.all([publisher.waitFor(db.version), replica.waitFor(db.version)])
    await scene.manager.streams.delete(`OBJ_firkin-${scene.stream}`)
    await scene.manager.streams.delete(scene.stream)
    await fill(db, 'after', 10)
    await expectToCatchUp(replica, db)
    await expectToCatchUp(await scene.replicate(), db)
  })
})
