import { randomBytes } from 'node:crypto'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { EncryptionKey } from '@firkin/files'
import { jetstream } from '@nats-io/jetstream'
import { Objm } from '@nats-io/obj'
import { describe, expect, test } from 'vitest'
import { Codec } from '../../packages/adapters/src/jetstream/codec.ts'
import { scratchDirectory } from '../support/scratch.js'
import { eventually, expectToCatchUp, fill, headerOf, sharedServer, withCode } from './scene.js'
import { describeWithServer } from './servers.js'

const [encryptionKey, otherKey] = [randomBytes(32), randomBytes(32)]
const KEYED = { store: { encryptionKey } }
const WRONG_KEY = withCode('FIRKIN_WRONG_ENCRYPTION_KEY')

function filesWith(directory, text) {
  return readdirSync(directory, { recursive: true }).filter((name) => {
    const path = join(directory, name)
    return statSync(path).isFile() && readFileSync(path).includes(text)
  })
}

describeWithServer('an encrypted stream', () => {
  const newScene = sharedServer()

  /** Has `secret` in a key, a field's name and a value, both in the snapshot and in the changes. */
  async function published(storeOptions = { encryptionKey }, options = undefined) {
    const scene = await newScene()
    const secret = randomBytes(8).toString('hex')
    const db = await scene.open(undefined, storeOptions)
    await db.put(`${secret} 1`, { [secret]: secret })
    const publisher = await scene.publish(db, options)
    await publisher.waitFor(db.version)
    await db.put(`${secret} 2`, { [`${secret} 2`]: secret.repeat(100_000) })
    await publisher.waitFor(db.version)
    return { scene, db, publisher, secret }
  }

  test.each([
    ['an encrypted store shows nothing', encryptionKey],
    ['a plain store shows', null],
  ])('%s on the server or on a replica', async (_, key) => {
    const { scene, db, publisher, secret } = await published({ encryptionKey: key })
    const directory = scratchDirectory()
    const replica = await scene.replicate(directory, { store: { encryptionKey: key } })
    await expectToCatchUp(replica, db)
    await Promise.all([replica.close(), publisher.close()])
    const shown = [scene.server.directory, directory].map((place) => filesWith(place, secret).length > 0)
    expect(shown).toEqual([!key, !key])
    expect(scene.warningsOf(db)).toEqual([])
  })

  test('refuses a replica without its key, whose directory can then be given the key @long', async () => {
    const { scene, db } = await published()
    const directory = scratchDirectory()
    for (const store of [{}, { encryptionKey: null }, { encryptionKey: otherKey }])
      await expect(scene.replicate(directory, { store })).rejects.toEqual(
        withCode('FIRKIN_WRONG_ENCRYPTION_KEY', 'stream'),
      )
    await expect(scene.replicate(directory, { store: { encryptionKey: undefined } })).rejects.toEqual(
      withCode('FIRKIN_INVALID_ARGUMENT', 'encryptionKey'),
    )
    await expectToCatchUp(await scene.replicate(directory, KEYED), db)
  })

  test('stops a replica without its key that was waiting for it', async () => {
    const scene = await newScene()
    const replica = await scene.replicate()
    await scene.publish(await scene.open(undefined, { encryptionKey }))
    await expect(replica.waitFor(0)).rejects.toEqual(WRONG_KEY)
  })

  test('refuses a copy of its store under another key or none, also once its messages have expired @long', async () => {
    const { scene, db, publisher } = await published()
    await publisher.close()
    for (const key of [null, otherKey]) {
      const backup = join(scratchDirectory(), 'backup')
      await db.backup(backup, { encryptionKey: key })
      const { last_seq } = await scene.state()
      await expect(scene.publish(await scene.open(backup, { encryptionKey: key }))).rejects.toEqual(WRONG_KEY)
      expect((await scene.state()).last_seq).toBe(last_seq)
      await scene.manager.streams.purge(scene.stream)
    }
    await scene.publish(db)
    await expectToCatchUp(await scene.replicate(undefined, KEYED), db)
  })

  test('stays encrypted through a failover to a shared store that is behind @long', async () => {
    const { scene, db, publisher, secret } = await published()
    const directory = scratchDirectory()
    await (await scene.replicate(directory, KEYED)).close()
    await db.put('missed', secret)
    await publisher.waitFor(db.version)
    const promoted = await scene.open(directory, { encryptionKey, shared: true })
    const successor = await scene.publish(promoted)
    await promoted.put('new', secret)
    await successor.close()
    expect(promoted.get('missed')).toBe(secret)
    await expectToCatchUp(await scene.replicate(undefined, KEYED), promoted)
    expect(filesWith(scene.server.directory, secret)).toEqual([])
  })

  test('fences its publisher when a store with another key makes the stream anew @long', async () => {
    const scene = await newScene()
    const { connection, shut } = scene.gated()
    const db = await scene.open(undefined, { encryptionKey })
    await db.put('first', 0)
    await (await scene.publish(db, { connection })).waitFor(1)
    const resume = shut()
    await scene.manager.streams.delete(scene.stream)
    const stranger = await scene.open(undefined, { encryptionKey: otherKey })
    await fill(stranger, 'other', 3)
    await scene.publish(stranger)
    resume()
    await scene.warned(db, 'FIRKIN_FENCED')
    await expect(db.put('late', 1)).rejects.toEqual(withCode('FIRKIN_FENCED'))
    await expectToCatchUp(await scene.replicate(undefined, { store: { encryptionKey: otherKey } }), stranger)
  })

  test('is not what a plain stream becomes: an encrypted store goes on with that, and warns @long', async () => {
    const { scene, db } = await published({})
    const [directory, plain] = [scratchDirectory(), await scene.replicate()]
    await (await scene.replicate(directory, KEYED)).close()
    await db.close()
    const promoted = await scene.open(directory, { encryptionKey })
    await scene.publish(promoted)
    await scene.warned(promoted, 'FIRKIN_WRONG_ENCRYPTION_KEY', 'was begun plain')
    await promoted.put('new', 1)
    await expectToCatchUp(plain, promoted)
  })

  test('stops a replica at a plain message @long', async () => {
    const { scene, publisher } = await published()
    const replica = await scene.replicate(undefined, KEYED)
    await publisher.close()
    const plain = new Codec(scene.stream).encodeMessage((await scene.headers()).at(-1))
    await jetstream(scene.connection).publish(`firkin.${scene.stream}`, plain)
    await scene.warned(replica.store, 'FIRKIN_WRONG_ENCRYPTION_KEY', 'is plain')
  })

  test('gives no replica a snapshot whose object was replaced by another of its objects @long', async () => {
    const { scene, publisher } = await published()
    await publisher.close()
    const objects = await new Objm(scene.connection).open(`firkin-${scene.stream}`)
    const { id } = (await scene.headers()).find(({ kind }) => kind === 'snapshot').snapshot
    await objects.putBlob({ name: `${id}/0` }, await objects.getBlob(`${id}/lineage`))
    await expect(scene.replicate(undefined, KEYED)).rejects.toEqual(withCode('FIRKIN_CORRUPT', 'altered'))
  })

  test('renews its snapshot under a size limit @long', async () => {
    const { scene, db } = await published(undefined, { retention: { maxBytes: 2 ** 20 } })
    await eventually(async () => expect((await scene.state()).first_seq).toBeGreaterThan(2))
    await expectToCatchUp(await scene.replicate(undefined, KEYED), db)
  })
})

describe('the encoding of an encrypted stream', () => {
  const point = { version: 1, epoch: 'e' }
  const header = {
    kind: 'changes',
    reached: point,
    from: point,
    part: 0,
    parts: 1,
    log: 'l',
    writer: 'w',
    offset: 0,
  }
  const body = Buffer.from('records')

  function newCodec() {
    const codec = new Codec('stream', EncryptionKey.of(encryptionKey))
    codec.beginStream()
    return codec
  }

  test('differs each time for the same message, from one publisher or two', () => {
    const codec = newCodec()
    const messages = [codec, codec, newCodec()].map((sender) => sender.encodeMessage(header, body))
    expect(new Set(messages.map((message) => message.subarray(-23, -16).toString('hex'))).size).toBe(3)
    for (const message of messages) expect(codec.decodeMessage(message, 1)).toEqual({ header, body })
    expect(headerOf(messages[0])).toEqual(header)
  })

  test('is refused with any byte changed, or cut anywhere', () => {
    const codec = newCodec()
    const message = codec.encodeMessage(header, body)
    const refusal = expect.objectContaining({ code: expect.stringMatching(/^FIRKIN_/) })
    for (let at = 0; at < message.length; at++) {
      const changed = Buffer.from(message)
      changed[at] ^= 1
      for (const bytes of [changed, message.subarray(0, at)])
        expect(() => codec.decodeMessage(bytes, 1), `byte ${at}`).toThrow(refusal)
    }
  })

  test('is refused for a bookmark that counts fewer parts in its snapshot', () => {
    const codec = newCodec()
    const metadata = codec.encodeBookmark({ log: 'l', snapshot: { parts: 2 } })
    expect(codec.decodeBookmark(metadata).snapshot.parts).toBe(2)
    const shortened = { ...metadata, bookmark: metadata.bookmark.replace('2', '1') }
    expect(() => codec.decodeBookmark(shortened)).toThrow(withCode('FIRKIN_CORRUPT'))
  })
})
