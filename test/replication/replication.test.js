import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { verify } from '@firkin/core'
import { jetstream } from '@nats-io/jetstream'
import { Objm } from '@nats-io/obj'
import { connect } from '@nats-io/transport-node'
import { expect, onTestFinished, test } from 'vitest'
import { publish, replicate } from '../../packages/adapters/src/jetstream/index.ts'
import { DOCUMENTS, LATE_DOCUMENTS } from '../golden/contents.js'
import { scratchDirectory } from '../support/scratch.js'
import { eventually, expectToCatchUp, fill, Scene, sharedServer, withCode } from './scene.js'
import { connectionOptions, describeWithServer, startServer } from './servers.js'

describeWithServer('replication', () => {
  const newScene = sharedServer()

  test('a replica has the versions, timestamps, expiries and history of its source', async () => {
    const scene = await newScene()
    const db = await scene.open(undefined, { history: true })
    await db.put('before', 'the stream')
    await db.put('before', new Date(0))
    await scene.publish(db)
    const replica = await scene.replicate()
    await replica.waitFor(db.version)
    await db.put('before', 'and after')
    await db.put('lease', { holder: 1 }, { ttl: 3_600_000 })
    await db.batch([
      { type: 'put', key: 'bytes', value: Buffer.from([0, 255]) },
      { type: 'delete', key: 'before' },
    ])
    await expectToCatchUp(replica, db)
    expect(replica.store.history('before')).toHaveLength(4)
    expect(replica.store.history('before')).toEqual(db.history('before'))
    await expect(replica.store.put('a', 1)).rejects.toEqual(withCode('FIRKIN_READ_ONLY'))
  })

  test('a replica shows a key that was written after the clock was turned back', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await scene.publish(db)
    const replica = await scene.replicate()
    await db.put('before', 1, { ttl: 60_000 })
    await replica.waitFor(db.version)
    expect(replica.store.get('before')).toBe(1)
    const { now } = Date
    Date.now = () => now() - 7_200_000
    onTestFinished(() => void (Date.now = now))
    await db.put('after', 2, { ttl: 3_600_000 })
    await replica.waitFor(db.version)
    expect(replica.store.get('after')).toBe(2)
  })

  test('a replica that starts before its stream exists says so, and waits for it @long', async () => {
    const scene = await newScene()
    const replica = await scene.replicate()
    await scene.warned(replica.store, 'FIRKIN_IO', 'does not exist')
    const db = await scene.open()
    await scene.publish(db)
    await fill(db, 'key', 10)
    await expectToCatchUp(replica, db)
  })

  test('both sides go on from where they were closed, and each write is in the stream once', async () => {
    const scene = await newScene()
    const [source, copy] = [scratchDirectory(), scratchDirectory()]
    for (const round of ['a', 'b', 'c']) {
      const db = await scene.open(source)
      await fill(db, `${round}-unpublished`, 500)
      const publisher = await scene.publish(db)
      const replica = await scene.replicate(copy)
      await fill(db, round, 500)
      await publisher.close()
      expect(publisher.version).toBe(db.version)
      await expectToCatchUp(replica, db)
      await Promise.all([db.close(), replica.close()])
    }
    const headers = await scene.headers()
    expect(headers.filter(({ kind }) => kind === 'snapshot')).toHaveLength(1)
    expect(headers.length).toBeLessThan(20)
    expectEachOnce(headers)
    expect((await verify(copy)).ok).toBe(true)
  })

  test('a replica merges by itself, with the options that it was given @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await scene.publish(db)
    const replica = await scene.replicate(undefined, { store: { partitionSize: 16_384 } })
    await db.put('first', 1)
    await replica.waitFor(db.version)
    for (let round = 0; round < 40; round++) await fill(db, 'key', 100, String(round).repeat(500))
    await eventually(() => expect(replica.store.stats().merge.completed).toBeGreaterThan(0))
    await expectToCatchUp(replica, db)
  })

  test('a value above the message limit arrives whole, by snapshot and by stream @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    const values = [randomBytes(5_000_000), randomBytes(3_000_000)]
    await db.put('0', values[0])
    await (await scene.publish(db)).waitFor(db.version)
    const replica = await scene.replicate()
    await replica.waitFor(db.version)
    await db.put('1', values[1])
    await replica.waitFor(db.version)
    expect(values.map((value, index) => value.equals(replica.store.get(`${index}`)))).toEqual([true, true])
  })

  test.each([
    ['its acknowledgement', (send) => send()],
    ['the message', () => Promise.resolve()],
  ])('a write is in the stream once when %s is lost @long', async (_, lose) => {
    const scene = await newScene()
    const db = await scene.open()
    let count = 0
    const connection = scene.intercepting(async (send) => {
      if (++count % 2 === 0) return send()
      await lose(send)
      throw new Error('timeout')
    })
    const publisher = await scene.publish(db, { connection })
    for (let round = 0; round < 6; round++) {
      await db.put(`key${round}`, round)
      await publisher.waitFor(db.version)
    }
    expectEachOnce(await scene.headers())
    await expectToCatchUp(await scene.replicate(), db)
    expect(new Set(scene.warningsOf(db))).toEqual(new Set(['FIRKIN_IO']))
  })

  test('a message that lands after it was given up on is neither repeated nor taken for a rival', async () => {
    const scene = await newScene()
    const db = await scene.open()
    let late
    const connection = scene.intercepting(async (send, { kind }) => {
      if (kind !== 'changes' || late === null) return send()
      if (!late) {
        late = send
        throw new Error('timeout')
      }
      await late()
      late = null
      return send()
    })
    await db.put('first', 0)
    const publisher = await scene.publish(db, { connection })
    await publisher.waitFor(db.version)
    for (const key of ['a', 'b']) {
      await db.put(key, 1)
      await publisher.waitFor(db.version)
    }
    const headers = await scene.headers()
    expect(headers.map(({ kind }) => kind)).toEqual(['claim', 'snapshot', 'changes', 'changes'])
    expectEachOnce(headers)
  })

  test('a batch that a dead publisher sent half of is shown only once it has been sent whole @long', async () => {
    const scene = await newScene()
    const directory = scratchDirectory()
    let db = await scene.open(directory)
    const connection = scene.intercepting((send, { part }) => (part > 1 ? new Promise(() => {}) : send()))
    await db.put('first', 0)
    await (await scene.publish(db, { connection })).waitFor(db.version)
    const replica = await scene.replicate()
    await db.batch(
      Array.from({ length: 30 }, (_, i) => ({ type: 'put', key: `${i}`, value: 'v'.repeat(1e5) })),
    )
    await eventually(async () => expect((await scene.headers()).at(-1).part).toBe(1))
    await db.close()
    const latecomer = await scene.replicate()
    await Promise.all([replica.waitFor(1), latecomer.waitFor(1)])
    expect([replica.store.size, latecomer.store.size]).toEqual([1, 1])

    db = await scene.open(directory)
    await scene.publish(db)
    await expectToCatchUp(replica, db)
    await expectToCatchUp(latecomer, db)
  })

  test('writes go on through an outage with merges, and replicas then see only whole batches @long', async () => {
    const server = await startServer()
    const scene = await Scene.on(server)
    const db = await scene.open(undefined, { partitionSize: 65_536 })
    const publisher = await scene.publish(db)
    const replica = await scene.replicate()
    const keys = Array.from({ length: 7 }, (_, index) => `key${index}`)
    const write = (round) =>
      db.batch(keys.map((key) => ({ type: 'put', key, value: [round, 'v'.repeat(999)] })))
    await write(0)
    await replica.waitFor(db.version)

    await server.kill()
    for (let round = 1; round <= 400; round++) await write(round)
    // Automatic merges may have left this one nothing to do.
    await db.merge()
    expect(db.stats().merge.reclaimedBytes).toBeGreaterThan(2_000_000)
    const seen = []
    for (let version = replica.version + 1; version <= db.version; version += 50) {
      seen.push(
        replica.waitFor(version).then(() => new Set(keys.map((key) => replica.store.get(key)[0])).size),
      )
    }
    await server.start()
    await publisher.waitFor(db.version)
    await expectToCatchUp(replica, db)
    expect(new Set(await Promise.all(seen))).toEqual(new Set([1]))
    expect((await scene.headers()).filter(({ kind }) => kind === 'snapshot')).toHaveLength(1)
  })

  test.each([
    ['publisher', ({ publisher }) => publisher.close(), 'publisher'],
    ['store', ({ db }) => db.close(), 'publisher'],
    ['connection', ({ connection }) => connection.close(), 'publisher'],
    ['replica', ({ replica }) => replica.close(), 'replica'],
    ['store', ({ replica }) => replica.store.close(), 'replica'],
    ['connection', ({ connection }) => connection.close(), 'replica'],
  ])('waitFor rejects once the %s is closed (%#) @long', async (_, close, side) => {
    const scene = await newScene()
    const [db, connection] = [await scene.open(), await scene.connect()]
    const publisher = await scene.publish(db, { connection })
    const replica = await scene.replicate(undefined, { connection })
    await db.put('a', 1)
    await Promise.all([publisher.waitFor(1), replica.waitFor(1)])
    const parts = { db, connection, publisher, replica }
    const waiting = parts[side].waitFor(2).catch((error) => error)
    await close(parts)
    expect(await waiting).toEqual(withCode('FIRKIN_CLOSED'))
    await expect(parts[side].waitFor(2)).rejects.toEqual(withCode('FIRKIN_CLOSED'))
    await parts[side].waitFor(1)
    await parts[side].close()
  })

  test.each([false, true])(
    'a client that gives up reconnecting ends it with the cause, and nothing is lost (shared: %s) @long',
    async (shared) => {
      const server = await startServer()
      const [scene, directory] = [await Scene.on(server), scratchDirectory()]
      const connection = await connect({ ...connectionOptions(server), maxReconnectAttempts: 2 })
      const db = await scene.open(undefined, { shared })
      await db.put('before', 1)
      const publisher = await scene.publish(db, { connection })
      const replica = await scene.replicate(directory, { connection })
      await expectToCatchUp(replica, db)

      await server.kill()
      await db.put('during', 2)
      const ends = await Promise.all(
        [publisher, replica].map((side) => side.waitFor(2).catch((error) => error)),
      )
      for (const end of ends) {
        expect(end).toEqual(withCode('FIRKIN_CLOSED', 'maxReconnectAttempts'))
        expect(end.cause).toBe(await connection.closed())
      }
      for (const store of [db, replica.store]) await scene.warned(store, 'FIRKIN_CLOSED', 'has given up')
      await db.put('after', 3)
      await expect(publisher.close()).rejects.toEqual(withCode('FIRKIN_CLOSED', 'only version 1 of 3'))
      await replica.close()

      await server.start()
      await (await scene.publish(db)).close()
      await expectToCatchUp(await scene.replicate(directory), db)
    },
  )

  test('a wrong argument is refused by name', async () => {
    const scene = await newScene()
    const { connection } = scene
    const directory = scratchDirectory()
    const db = await scene.open(directory)
    const refusals = [
      [() => publish({}, { connection, stream: 's' }), 'store'],
      [() => publish(db), 'connection'],
      [() => publish(db, { connection }), 'stream'],
      [() => scene.publish(db, { stream: 'a.b' }), 'stream'],
      [() => scene.publish(db, { whenFenced: 'stop' }), 'whenFenced'],
      [() => scene.publish(db, { retention: { maxAge: 5 } }), 'retention.maxAge'],
      [() => replicate(scratchDirectory(), { connection: 'nats', stream: 's' }), 'connection'],
      [() => scene.replicate(undefined, { replicas: 3 }), 'replicas'],
      [() => scene.replicate(undefined, { store: { history: true } }), 'history'],
      [async () => (await scene.replicate()).waitFor('1'), 'version'],
    ]
    for (const [call, name] of refusals) {
      await expect(call()).rejects.toEqual(withCode('FIRKIN_INVALID_ARGUMENT', name))
    }
    const reader = await scene.open(directory, { readOnly: true })
    await expect(scene.publish(reader)).rejects.toEqual(withCode('FIRKIN_READ_ONLY'))
    await expect(scene.publish(db, { replicas: 3 })).rejects.toEqual(withCode('FIRKIN_IO', 'replicas'))
  })

  test.each([
    ['something else', Buffer.from('an order'), 'FIRKIN_INVALID_ARGUMENT'],
    ['a later format', Buffer.from('FRKN\x04\x00\x02\x00{}', 'latin1'), 'FIRKIN_UNSUPPORTED_FORMAT'],
  ])('a stream that holds %s is refused and left alone', async (_, message, code) => {
    const scene = await newScene()
    await scene.manager.streams.add({ name: scene.stream, subjects: [scene.stream] })
    await jetstream(scene.connection).publish(scene.stream, message)
    await expect(scene.publish(await scene.open())).rejects.toEqual(withCode(code))
    await expect(scene.replicate()).rejects.toEqual(withCode(code))
    expect((await scene.state()).last_seq).toBe(1)
  })

  test.each([
    [1, 2 ** 32 + 5, { snapshot: { n: 1 }, batch: 'text', failover: Buffer.from([1, 2]) }],
    [2, 13, Object.fromEntries([...DOCUMENTS, ...LATE_DOCUMENTS])],
    [
      3,
      13,
      Object.fromEntries([...DOCUMENTS, ...LATE_DOCUMENTS, ['in pieces', 'piece '.repeat(250)]]),
      { encryptionKey: Buffer.alloc(32, 'golden') },
    ],
  ])(
    'a stream and a snapshot that were stored in format %i are still read',
    async (format, version, contents, store = {}) => {
      const scene = await newScene()
      await scene.manager.streams.add({ name: 'golden', subjects: ['firkin.golden'] })
      const bucket = await new Objm(scene.connection).create('firkin-golden')
      for (const [subject, data] of JSON.parse(
        readFileSync(new URL(`format-${format}.json`, import.meta.url), 'utf8'),
      )) {
        await jetstream(scene.connection).publish(subject, Buffer.from(data, 'base64'))
      }
      const replica = await scene.replicate(undefined, { stream: 'golden', store })
      await replica.waitFor(version)
      expect(Object.fromEntries(replica.store.entries())).toEqual(contents)
      await replica.close()
      await Promise.all([scene.manager.streams.delete('golden'), bucket.destroy()])
    },
  )

  test('a stream made by hand keeps its subjects and its message limit @long', async () => {
    const scene = await newScene()
    await scene.manager.streams.add({
      name: scene.stream,
      subjects: [`${scene.stream}.>`],
      max_msg_size: 4096,
    })
    const db = await scene.open()
    await db.put('first', 0)
    await (await scene.publish(db)).waitFor(1)
    await fill(db, 'key', 100, 'v'.repeat(5000))
    await expectToCatchUp(await scene.replicate(), db)
  })
})

function expectEachOnce(headers) {
  for (const [index, { kind, from }] of headers.entries()) {
    if (kind === 'changes') expect(from).toEqual(headers[index - 1].reached)
  }
  expect(headers.some(({ kind }) => kind === 'changes')).toBe(true)
}
