import { nodeEnvironment, openIn } from '@firkin/core/internal'
import { expect, onTestFinished, test } from 'vitest'
import { scratchDirectory } from '../support/scratch.js'
import { expectToCatchUp, fill, sharedServer, withCode } from './scene.js'
import { describeWithServer } from './servers.js'

describeWithServer('closing a publisher', () => {
  const newScene = sharedServer()

  /** A published store whose changes fail to reach the stream while `outage.failures` is above 0. */
  async function published(scene, db) {
    const outage = { failures: 0 }
    const connection = scene.intercepting((send, { kind }) =>
      kind === 'changes' && outage.failures-- > 0 ? Promise.reject(new Error('timeout')) : send(),
    )
    await db.put('sent', 1)
    const publisher = await scene.publish(db, { connection })
    await publisher.waitFor(db.version)
    return { publisher, outage }
  }

  test('rejects in an outage that leaves a write unsent, which the next publisher sends @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    const { publisher, outage } = await published(scene, db)
    outage.failures = Infinity
    await db.put('unsent', 2)
    await expect(publisher.close()).rejects.toEqual(withCode('FIRKIN_IO', 'only version 1 of 2'))
    await expect(publisher.close()).rejects.toEqual(withCode('FIRKIN_IO'))
    await (await scene.publish(db)).close()
    await expectToCatchUp(await scene.replicate(), db)
  })

  test('outlasts a request that fails once, and sends a write that was not awaited', async () => {
    const scene = await newScene()
    const db = await scene.open()
    const { publisher, outage } = await published(scene, db)
    outage.failures = 1
    await Promise.all([db.put('late', 2), publisher.close()])
    expect([publisher.version, outage.failures]).toEqual([2, -1])
  })

  test.each([false, true])(
    'after its store rejects only if a write is unsent (shared: %s) @long',
    async (shared) => {
      for (const isUnsent of [false, true]) {
        const scene = await newScene()
        const db = await scene.open(undefined, { shared })
        const { publisher, outage } = await published(scene, db)
        outage.failures = Infinity
        if (isUnsent) await db.put('unsent', 2)
        await db.close()
        const outcome = await publisher.close().catch((error) => error)
        expect(outcome).toEqual(isUnsent ? withCode('FIRKIN_CLOSED', 'only version 1 of 2') : undefined)
      }
    },
  )

  test('rejects when a fenced store has taken writes @long', async () => {
    const scene = await newScene()
    const db = await scene.open()
    await db.put('sent', 1)
    const publisher = await scene.publish(db, { whenFenced: 'warn' })
    await scene.publish(await scene.open(await scene.replicaOf(db)))
    await scene.warned(db, 'FIRKIN_FENCED')
    await db.put('unsent', 2)
    await expect(publisher.close()).rejects.toEqual(withCode('FIRKIN_FENCED', 'only version 1 of 2'))
  })

  test('rejects on a shared store, whether it ships or stands by @long', async () => {
    const [scene, directory] = [await newScene(), scratchDirectory()]
    const owner = await scene.open(directory, { shared: true })
    const guest = await openIn({ ...nodeEnvironment }, directory, { shared: true })
    onTestFinished(() => guest.close())
    const { publisher, outage } = await published(scene, owner)
    const standby = await scene.publish(guest)
    outage.failures = Infinity
    await fill(guest, 'unsent', 2)
    for (const closing of [standby, publisher])
      await expect(closing.close()).rejects.toEqual(withCode('FIRKIN_IO', 'only version 1 of 3'))
  })

  test('leaves an empty store’s stream with the snapshot that a new replica needs', async () => {
    const scene = await newScene()
    await (await scene.publish(await scene.open())).close()
    expect((await scene.replicate()).store.size).toBe(0)
  })
})
