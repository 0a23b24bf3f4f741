import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { repair, verify } from '@firkin/core'
import { expect, test } from 'vitest'
import { firkin } from '../../packages/cli/test/firkin.js'
import { scratchDirectory } from '../support/scratch.js'
import { contentsOf, expectToCatchUp, fill, sharedServer, withCode } from './scene.js'
import { describeWithServer } from './servers.js'

const NOT_CAUGHT_UP = withCode('FIRKIN_VERSION_GONE', 'not caught up')

async function expectNoRead(store) {
  for (const read of [
    () => store.get('a'),
    () => store.get('a', { atVersion: 0 }),
    () => store.has('a'),
    () => store.getEntry('a'),
    () => store.getMany(['a']),
    () => store.history('a'),
    () => store.size,
    () => store.count(),
    () => [...store.keys()],
    () => store.snapshot(),
    () => store.scan().next(),
    () => store.changes({ since: 0 }).next(),
    () => store.sub('part').get('a'),
    () => store.backup(join(scratchDirectory(), 'backup')),
  ]) {
    await expect((async () => read())(), String(read)).rejects.toEqual(NOT_CAUGHT_UP)
  }
}

describeWithServer('a new replica', () => {
  const newScene = sharedServer()

  /** A stream with a snapshot of one key, and changes after it. */
  async function published() {
    const scene = await newScene()
    const db = await scene.open()
    await db.put('in the snapshot', 1)
    const publisher = await scene.publish(db)
    await publisher.waitFor(db.version)
    await fill(db, 'change', 300, 'v'.repeat(5000))
    await publisher.waitFor(db.version)
    return { scene, db }
  }

  /** The connection, which can download a snapshot and cannot read the changes after it. */
  function withoutConsumers({ connection }) {
    const request = (subject, ...rest) =>
      subject.includes('.CONSUMER.')
        ? Promise.reject(new Error('timeout'))
        : connection.request(subject, ...rest)
    return Object.create(connection, { request: { value: request } })
  }

  test('has all of the stream when replicate resolves @long', async () => {
    const { scene, db } = await published()
    const { store, version } = await scene.replicate()
    expect([version, store.size, store.get('change299')]).toEqual([db.version, 301, db.get('change299')])
  })

  test('waits for the first snapshot, which is uploaded after publish has resolved', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await fill(db, 'key', 100)
    await scene.publish(db)
    expect(contentsOf((await scene.replicate()).store)).toEqual(contentsOf(db))
  })

  test('of a missing stream answers no read, also after a restart, until the stream is there', async () => {
    const [scene, directory] = [await newScene(), scratchDirectory()]
    await (await scene.replicate(directory)).close()
    await expect(scene.open(directory)).rejects.toEqual(NOT_CAUGHT_UP)
    await expect(scene.open(directory, { createIfMissing: false })).rejects.toEqual(NOT_CAUGHT_UP)
    for (const inspect of [repair, verify]) await expect(inspect(directory)).rejects.toEqual(NOT_CAUGHT_UP)
    const replica = await scene.replicate(directory)
    await expectNoRead(replica.store)
    expect([replica.store.version, replica.store.stats().version]).toEqual([0, 0])
    expect(replica.store.stats().keys).toBeNaN()

    const size = replica.waitFor(0).then(() => replica.store.size)
    await scene.publish(await scene.open())
    expect([await size, replica.store.stats().keys]).toEqual([0, 0])
  })

  test('with a part of the stream cannot be read or opened in any way, until it has once had all @long', async () => {
    const { scene, db } = await published()
    const [directory, cutOff] = [scratchDirectory(), { connection: withoutConsumers(scene) }]
    const partial = await scene.replicate(directory, cutOff)
    await scene.warned(partial.store, 'FIRKIN_IO')
    expect(partial.version).toBe(1)
    await expectNoRead(partial.store)
    await expect(scene.open(directory, { readOnly: true })).rejects.toEqual(NOT_CAUGHT_UP)
    await partial.close()
    for (const options of [{}, { shared: true }, { readOnly: true }])
      await expect(scene.open(directory, options)).rejects.toEqual(NOT_CAUGHT_UP)
    await expect(repair(directory)).rejects.toEqual(NOT_CAUGHT_UP)
    expect(firkin(['get', directory, 'change1']).err).toContain('not caught up')
    const restarted = await scene.replicate(directory, { stream: 'mistyped' })
    await expectNoRead(restarted.store)
    await restarted.close()

    const whole = await scene.replicate(directory)
    await expectToCatchUp(whole, db)
    expect((await scene.open(directory, { readOnly: true })).size).toBe(301)
    await whole.close()
    await db.put('missed', 1)
    expect((await scene.replicate(directory, cutOff)).store.size).toBe(301)
  })

  test('whose stream is lost gives what it has, once its marker is deleted @long', async () => {
    const { scene } = await published()
    const directory = scratchDirectory()
    await (await scene.replicate(directory, { connection: withoutConsumers(scene) })).close()
    rmSync(join(directory, 'unfinished-replica'))
    expect([...(await scene.open(directory)).keys()]).toEqual(['in the snapshot'])
  })
})
