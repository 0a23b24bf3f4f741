import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { expectToCatchUp, Scene, sharedServer, withCode } from './scene.js'
import { describeWithServer, startServer } from './servers.js'

describeWithServer("a deployment's settings", () => {
  const newScene = sharedServer()

  test.each([
    [{ no_ack: true }, 'no_ack'],
    [{ discard: 'new', max_bytes: 2 ** 20 }, 'discard: new'],
    [{ discard: 'new', max_msgs: 1000 }, 'discard: new'],
    [{ retention: 'workqueue' }, 'retention'],
    [{ max_msg_size: 1000 }, 'max_msg_size'],
    [{ sources: [{ name: 'other' }] }, 'sources'],
  ])('a stream with %j is refused by name, and left empty', async (config, name) => {
    const scene = await newScene()
    await scene.manager.streams.add({ name: scene.stream, subjects: [scene.stream], ...config })
    await expect(scene.publish(await scene.open())).rejects.toEqual(withCode('FIRKIN_INVALID_ARGUMENT', name))
    expect((await scene.state()).last_seq).toBe(0)
  })

  test('a stream that is in use goes on with "discard: new", with a warning, and says when it is full', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await db.put('first', 0)
    await (await scene.publish(db)).close()
    await scene.manager.streams.update(scene.stream, { discard: 'new', max_msgs: 4 })
    const publisher = await scene.publish(db)
    await scene.warned(db, 'FIRKIN_IO', 'discard: new')
    await db.put('fits', 1)
    await publisher.waitFor(db.version)
    await db.put('does not', 2)
    await scene.warned(db, 'FIRKIN_IO', 'maximum messages exceeded')
    await scene.manager.streams.update(scene.stream, { discard: 'old' })
    await publisher.waitFor(db.version)
  })

  test('an account with max_bytes_required needs retention.maxBytes, and then takes a larger store @long', async () => {
    const account = 'A { jetstream { max_bytes_required: true }, users [{ user: u, password: p }] }'
    const scene = await Scene.on(await startServer('alone', `accounts { ${account} }\nno_auth_user: u`))
    const db = await scene.open()
    for (const key of 'abc') await db.put(key, randomBytes(1_500_000).toString('hex'))
    await expect(scene.publish(db)).rejects.toEqual(withCode('FIRKIN_INVALID_ARGUMENT', 'retention.maxBytes'))
    await scene.publish(db, { retention: { maxBytes: 2 ** 20 } })
    const replica = await scene.replicate()
    await replica.waitFor(db.version)
    expect(replica.store.get('c') === db.get('c')).toBe(true)
    expect(scene.warningsOf(db)).toEqual([])
  })

  test.each([1, 256])('a server that lets a pull ask for %i messages is followed @long', async (limit) => {
    const scene = await Scene.on(await startServer('alone', '', `limits { max_request_batch: ${limit} }`))
    const db = await scene.open()
    const publisher = await scene.publish(db)
    const replica = await scene.replicate()
    for (let round = 0; round < 5; round++) {
      await db.put('key', randomBytes(100_000 * round))
      await publisher.waitFor(db.version)
    }
    for (const copy of [replica, await scene.replicate()]) {
      await copy.waitFor(db.version)
      expect([copy.store.get('key').equals(db.get('key')), scene.warningsOf(copy.store)]).toEqual([true, []])
    }
  })

  test('a consumer that was given limits on bytes, expiry and waiting pulls keeps to them', async () => {
    const scene = await newScene()
    const limits = { max_bytes: 20_000, max_expires: 100e6, max_waiting: 1 }
    const request = (subject, data, options) => {
      if (!subject.includes('.CONSUMER.CREATE.')) return scene.connection.request(subject, data, options)
      const asked = JSON.parse(Buffer.from(data))
      const limited = JSON.stringify({ ...asked, config: { ...asked.config, ...limits } })
      return scene.connection.request(subject, limited, options)
    }
    const db = await scene.open()
    await scene.publish(db)
    const connection = Object.create(scene.connection, { request: { value: request } })
    const replica = await scene.replicate(undefined, { connection })
    for (let round = 0; round < 5; round++) await db.put(`key${round}`, 'v'.repeat(3000))
    await expectToCatchUp(replica, db)
    expect(scene.warningsOf(replica.store)).toEqual([])
  })

  test('a stream that limits how long a consumer may be idle is followed', async ({ skip }) => {
    const scene = await newScene()
    if (scene.connection.info.version.startsWith('2.9.')) skip('NATS has this limit from 2.10 on')
    const consumer_limits = { inactive_threshold: 1e9 }
    await scene.manager.streams.add({ name: scene.stream, subjects: [scene.stream], consumer_limits })
    const db = await scene.open()
    await scene.publish(db)
    const replica = await scene.replicate()
    await db.put('key', 1)
    await expectToCatchUp(replica, db)
    expect(scene.warningsOf(replica.store)).toEqual([])
  })

  test('a replica whose consumer is removed goes on with another', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await scene.publish(db)
    const replica = await scene.replicate()
    await db.put('before', 1)
    await replica.waitFor(db.version)
    const [{ name }] = await scene.manager.consumers.list(scene.stream).next()
    await scene.manager.consumers.delete(scene.stream, name)
    await db.put('after', 2)
    await expectToCatchUp(replica, db)
  })

  test('the replicas of a connection together ask for 4 MiB at a time, however fast it is @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await db.put('first', 0)
    await scene.publish(db)
    const allowances = []
    const publish = (subject, data, options) => {
      const { batch, max_bytes } = subject.includes('.MSG.NEXT.') ? JSON.parse(data) : {}
      if (batch > 1) allowances.push(max_bytes)
      scene.connection.publish(subject, data, options)
    }
    const connection = Object.create(scene.connection, { publish: { value: publish } })
    const replicas = await Promise.all(
      Array.from({ length: 8 }, () => scene.replicate(undefined, { connection })),
    )
    const write = async (value) => {
      await db.put('key', value)
      await Promise.all(replicas.map((replica) => replica.waitFor(db.version)))
    }
    // The first of these may still reach them in the snapshot.
    for (const value of [1, 2]) await write(value)
    allowances.length = 0
    await write(randomBytes(1_500_000))
    expect(allowances).not.toEqual([])
    expect(8 * Math.max(...allowances)).toBeLessThanOrEqual(4 * 2 ** 20)
  })

  test.each([
    [500, 10118, 'stream is offline'],
    [400, 10005, 'no suitable peers for placement'],
  ])('publish waits out the passing error %i %i', async (code, err_code, description) => {
    const scene = await newScene()
    const data = Buffer.from(JSON.stringify({ error: { code, err_code, description } }))
    let count = 0
    const request = (...args) =>
      ++count <= 2 ? Promise.resolve({ data }) : scene.connection.request(...args)
    const db = await scene.open()
    await db.put('first', 0)
    await scene.publish(db, { connection: Object.create(scene.connection, { request: { value: request } }) })
    await expectToCatchUp(await scene.replicate(), db)
  })
})
