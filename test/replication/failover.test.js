import { join } from 'node:path'
import { expect, test } from 'vitest'
import { firkin } from '../../packages/cli/test/firkin.js'
import { scratchDirectory } from '../support/scratch.js'
import { contentsOf, eventually, expectToCatchUp, fill, sharedServer, withCode } from './scene.js'
import { describeWithServer } from './servers.js'

const STILL_FENCED = withCode('FIRKIN_FENCED', 'fenced-writer')
const DIVERGED = withCode('FIRKIN_FENCED', 'diverged')

describeWithServer('failover', () => {
  const newScene = sharedServer()

  async function published(options, storeOptions) {
    const scene = await newScene()
    const directory = scratchDirectory()
    const db = await scene.open(directory, storeOptions)
    await fill(db, 'old', 10)
    const publisher = await scene.publish(db, options)
    await publisher.waitFor(db.version)
    return { scene, directory, db, publisher }
  }

  test('a promoted replica fences the old writer before it writes, and other replicas follow it', async () => {
    const { scene, db, publisher } = await published({ whenFenced: 'warn' })
    const bystander = await scene.replicate()
    const promoted = await scene.open(await scene.replicaOf(db))
    await scene.publish(promoted)

    await db.put('unconfirmed', 1)
    await expect(publisher.waitFor(db.version)).rejects.toEqual(withCode('FIRKIN_FENCED'))
    expect(scene.warningsOf(db)).toContain('FIRKIN_FENCED')
    await expect(bystander.waitFor(db.version)).rejects.toEqual(withCode('FIRKIN_VERSION_GONE'))
    await promoted.put('new', 1)
    await expectToCatchUp(bystander, promoted)
    await expectToCatchUp(await scene.replicate(), promoted)
    expect(promoted.has('unconfirmed')).toBe(false)
  })

  test.each([false, true])(
    'a replica that is behind is promoted with the options that it is given (shared: %s) @long',
    async (shared) => {
      const { scene, db, publisher } = await published({}, { maxBytes: 2 ** 30 })
      const maxBytes = 1024 * 1024
      await fill(db, 'large', 30, 'x'.repeat(50_000))
      const directory = await scene.replicaOf(db)
      await db.put('confirmed', 1)
      await publisher.close()

      const promoted = await scene.open(directory, { maxBytes, shared })
      await scene.publish(promoted)
      expect(promoted.get('confirmed')).toBe(1)
      expect(promoted.count({ prefix: 'large' })).toBeLessThan(maxBytes / 50_000)
      await expectToCatchUp(await scene.replicate(), promoted)
    },
  )

  test('a promoted replica keeps the history that it is opened with, and hands it on @long', async () => {
    const { scene, db, publisher: first } = await published()
    const [given, silent] = [await scene.replicaOf(db), await scene.replicaOf(db)]
    await db.put('missed', 1)
    await first.close()

    for (const writer of [await scene.open(given, { history: true }), await scene.open(silent)]) {
      const publisher = await scene.publish(writer)
      await writer.put('key', 'before')
      const { version } = writer
      await writer.put('key', 'after')
      expect(writer.get('key', { atVersion: version })).toBe('before')
      await publisher.close()
    }
  })

  test('an idle old writer learns that it is fenced, and cannot take the stream back @long', async () => {
    const { scene, db } = await published()
    await scene.publish(await scene.open(await scene.replicaOf(db)))
    await eventually(() => expect(scene.warningsOf(db)).toContain('FIRKIN_FENCED'))
    await expect(scene.publish(db)).rejects.toEqual(DIVERGED)
  })

  test('a fenced store refuses every write, and does all else @long', async () => {
    const { scene, directory, db, publisher } = await published()
    await scene.publish(await scene.open(await scene.replicaOf(db)))
    await expect(publisher.waitFor(db.version + 1)).rejects.toEqual(withCode('FIRKIN_FENCED'))
    await publisher.close()
    const before = contentsOf(db)

    for (const write of [
      () => db.put('a', 1),
      () => db.put('old1', 1, { ifVersion: 999 }),
      () => db.delete('old1'),
      () => db.delete('absent'),
      () => db.batch([{ type: 'put', key: 'a', value: 1 }]),
      () => db.transaction((tx) => tx.put('a', 1)),
      () => db.clear(),
      () => db.increment('count'),
      () => db.touch('old1', 1000),
      () => db.take('old1'),
      () => db.sub('part').put('a', 1),
    ]) {
      await expect(write()).rejects.toEqual(withCode('FIRKIN_FENCED', 'takes no more writes'))
    }
    await db.sync()
    await db.merge()
    await db.backup(join(scratchDirectory(), 'backup'))
    expect(contentsOf(db)).toEqual(before)
    await db.close()

    const reopened = await scene.open(directory)
    await expect(reopened.put('unpublished', 1)).rejects.toEqual(STILL_FENCED)
    await expect(scene.publish(reopened)).rejects.toEqual(DIVERGED)
    await expect(reopened.put('a', 1)).rejects.toEqual(withCode('FIRKIN_FENCED'))
    await scene.publish(reopened, { stream: `${scene.stream}-new` })
    await reopened.put('a', 1)
    await reopened.close()
    expect(await (await scene.open(directory)).put('b', 1)).toBe(true)
  })

  test('a fenced store stays so, shared or not, until it has been a replica @long', async () => {
    const { scene, directory, db, publisher } = await published()
    const successor = await scene.open(await scene.replicaOf(db))
    await scene.publish(successor)
    await expect(publisher.waitFor(db.version + 1)).rejects.toEqual(withCode('FIRKIN_FENCED'))
    await db.close()

    const shared = await scene.open(directory, { shared: true })
    await expect(shared.put('a', 1)).rejects.toEqual(STILL_FENCED)
    await shared.close()

    await successor.put('new', 1)
    const replica = await scene.replicate(directory)
    await expectToCatchUp(replica, successor)
    await replica.close()
    expect(await (await scene.open(directory)).put('a', 1)).toBe(true)
  })

  test('a publisher that ends in another way leaves the store writable', async () => {
    const { db, publisher } = await published()
    await publisher.close()
    expect(await db.put('a', 1)).toBe(true)
  })

  test('the command refuses to write to a replica, until that is promoted @long', async () => {
    const { scene, db } = await published()
    const directory = await scene.replicaOf(db)
    const put = () => firkin(['put', directory, 'a', '1'])
    expect(put()).toMatchObject({ status: 2, err: expect.stringContaining('is a replica') })
    await db.put('later', 1)
    const replica = await scene.replicate(directory)
    await expectToCatchUp(replica, db)
    await replica.close()

    const promoted = await scene.open(directory)
    await promoted.put('own', 1)
    await promoted.close()
    expect(put().status).toBe(0)
  })

  test('a replica that is promoted while behind a busy writer gets every confirmed write @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    const publisher = await scene.publish(db)
    await db.put('first', 0)
    const promoted = await scene.open(await scene.replicaOf(db))
    const confirmed = []
    const writing = (async () => {
      for (let index = 0; ; index++) {
        await db.put(`key${index}`, index)
        await publisher.waitFor(db.version)
        confirmed.push(`key${index}`)
      }
    })().catch((error) => error)
    await eventually(() => expect(confirmed.length).toBeGreaterThan(20))

    await scene.publish(promoted)
    expect(await writing).toEqual(withCode('FIRKIN_FENCED'))
    expect(confirmed.filter((key) => !promoted.has(key))).toEqual([])
    await expectToCatchUp(await scene.replicate(), promoted)
  })

  test('of two replicas promoted at once, one ends up as the publisher @long', async () => {
    const { scene, db } = await published()
    const stores = [await scene.open(await scene.replicaOf(db)), await scene.open(await scene.replicaOf(db))]
    const publishers = await Promise.allSettled(stores.map((store) => scene.publish(store)))
    const outcomes = await Promise.allSettled(
      publishers.map(async ({ value: publisher, reason }, index) => {
        if (reason) throw reason
        await stores[index].put('winner', index)
        await publisher.waitFor(stores[index].version)
        return stores[index]
      }),
    )
    expect(outcomes.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['FIRKIN_FENCED'])
    await expectToCatchUp(await scene.replicate(), outcomes.find(({ value }) => value).value)
  })

  test('a replica that the stream cannot bring up to date is not promoted, and fences nobody @long', async () => {
    const { scene, db, publisher } = await published()
    const directory = await scene.replicaOf(db)
    await db.put('missed', 1)
    await publisher.waitFor(db.version)
    await scene.manager.streams.purge(scene.stream)
    await db.put('later', 1)
    await publisher.waitFor(db.version)

    const stale = await scene.open(directory)
    await expect(scene.publish(stale)).rejects.toEqual(withCode('FIRKIN_VERSION_GONE'))
    await stale.close()
    await db.put('last', 1)
    await publisher.waitFor(db.version)
    await expectToCatchUp(await scene.replicate(directory), db)
  })

  test('another store and a restored backup are refused, unchanged, and fence nobody', async () => {
    const { scene, db, publisher } = await published()
    const backup = join(scratchDirectory(), 'backup')
    await db.backup(backup)
    await db.put('old0', 'newer')
    await publisher.waitFor(db.version)
    const stranger = await scene.open()
    await fill(stranger, 'other', 50)

    for (const store of [stranger, await scene.open(), await scene.open(backup)]) {
      const before = contentsOf(store)
      await expect(scene.publish(store)).rejects.toEqual(DIVERGED)
      expect(contentsOf(store)).toEqual(before)
    }
    await db.put('last', 1)
    await publisher.waitFor(db.version)
  })

  test.each([
    ['in the stream', () => {}],
    ['only in a snapshot', (scene) => scene.manager.streams.purge(scene.stream)],
  ])('an old writer with unpublished writes is not overwritten by a fork %s @long', async (_, trim) => {
    const { scene, directory, db, publisher } = await published()
    const promoted = await scene.open(await scene.replicaOf(db))
    await publisher.close()
    await db.put('unpublished', 1)
    const before = contentsOf(db)
    await db.close()
    const successor = await scene.publish(promoted)
    await trim(scene)
    await promoted.put('new', 1)
    await successor.waitFor(promoted.version)
    await expectToCatchUp(await scene.replicate(), promoted)

    await expect(scene.replicate(directory)).rejects.toEqual(DIVERGED)
    expect(contentsOf(await scene.open(directory))).toEqual(before)
  })

  test('an old writer that had published everything becomes a replica of the new one', async () => {
    const { scene, directory, db } = await published()
    const promoted = await scene.open(await scene.replicaOf(db))
    await db.close()
    await scene.publish(promoted)
    await promoted.put('new', 1)
    await expectToCatchUp(await scene.replicate(directory), promoted)
  })

  test('a directory that is ahead of the stream is not taken for a replica', async () => {
    const { scene, directory, db, publisher } = await published()
    await publisher.close()
    await db.put('unpublished', 1)
    await db.close()
    await expect(scene.replicate(directory)).rejects.toEqual(withCode('FIRKIN_FENCED', 'ends at 10'))
    expect((await scene.open(directory)).get('unpublished')).toBe(1)
  })

  test('a running replica stops, and stays readable, when its stream is given to another store @long', async () => {
    const { scene, db, publisher } = await published()
    const replica = await scene.replicate()
    await replica.waitFor(db.version)
    await publisher.close()
    await scene.manager.streams.delete(scene.stream)
    const stranger = await scene.open()
    await fill(stranger, 'other', 50)
    await scene.publish(stranger)

    await expect(replica.waitFor(50)).rejects.toEqual(DIVERGED)
    expect(scene.warningsOf(replica.store)).toContain('FIRKIN_FENCED')
    expect(contentsOf(replica.store)).toEqual(contentsOf(db))
    await expectToCatchUp(await scene.replicate(), stranger)
  })
})
