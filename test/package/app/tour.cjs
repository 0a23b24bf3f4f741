const assert = require('node:assert/strict')
const { once } = require('node:events')
const { createWriteStream, mkdtempSync, writeFileSync } = require('node:fs')
const { join, resolve } = require('node:path')
const { pathToFileURL } = require('node:url')
const { MessageChannel } = require('node:worker_threads')

/**
 * Waits for everything that a store does in its own time, and sets no timer itself. `advance` moves a faked `Date`
 * on. Values are compared as text, since under Jest they come from two realms.
 */
module.exports = async function tour({ open, restore, verify }, parent, advance) {
  const directory = join(mkdtempSync(join(resolve(parent), 'tour-')), 'store')
  const options = { partitionSize: 4096, merge: { auto: false, bytesPerSecond: 2_000_000 } }
  const db = await open(new URL(pathToFileURL(directory).href), options)
  await assert.rejects(open(directory), { code: 'FIRKIN_LOCKED' })

  // The index frees a table of this size by itself, once it is flushed.
  const wide = await open(`${directory}-wide`)
  await wide.batch(
    Array.from({ length: 400 }, (_, id) => ({ type: 'put', key: `${id}`.padEnd(1000), value: id })),
  )
  await wide.close()

  for (let index = 0; index < 1000; index++) await db.put(`key ${index % 100}`, { index })
  await db.put(Buffer.from([1, 255]), Buffer.from('bytes'), { sync: true })
  await db.put(new Uint8Array([2, 255]), { at: new Date(5), bytes: Buffer.from('é'), set: new Set(['é']) })
  assert.equal(String(db.get(new Uint8Array([1, 255]))), 'bytes')
  const { at, bytes, set } = db.get(Buffer.from([2, 255]))
  assert.equal(JSON.stringify([at.getTime(), [...bytes], [...set]]), JSON.stringify([5, [195, 169], ['é']]))
  await db.transaction((tx) => tx.put('count', tx.get('key 1').index))
  assert.equal((await db.getMany(['count']))[0], 901)

  if (advance) {
    await db.put('brief', 1, { ttl: 60_000 })
    advance(61_000)
    assert.equal(db.get('brief'), undefined)
  }

  const reader = await open(directory, { readOnly: true, follow: true })
  const feed = reader.changes({ since: reader.version, live: true })
  const change = feed.next()
  await db.put('news', 1, { sync: true })
  assert.equal(String((await change).value.key), 'news')
  await feed.return()
  await reader.close()

  const merged = once(db, 'merge')
  assert.ok((await db.merge({ signal: new AbortController().signal })).reclaimedBytes > 0)
  await merged
  let count = 0
  for await (const key of db.keys({ prefix: 'key ' })) count += Number(db.has(key))
  assert.equal(count, 100)
  // Node's own streams stand still while `nextTick` is faked, so the backup then goes into a directory.
  const backup = `${directory}-backup`
  await db.backup(process.nextTick.clock ? backup : createWriteStream(backup))
  await db.close()
  await restore(backup, `${directory}-copy`)
  assert.equal((await verify(`${directory}-copy`)).ok, true)

  const encryptionKey = new Uint8Array(32).fill(7)
  const source = await open(`${directory}-copy`, { readOnly: true })
  await source.backup(`${directory}-encrypted`, { encryptionKey })
  await source.close()
  const encrypted = await open(`${directory}-encrypted`, { encryptionKey, compression: true, cacheSize: 0 })
  await encrypted.put('count', 902)
  await encrypted.merge()
  assert.equal(encrypted.get('key 7').index, 907)
  await encrypted.close()
  assert.equal((await verify(`${directory}-encrypted`, { encryptionKey })).ok, true)

  // What a killed writer leaves: a lock that does not answer.
  writeFileSync(join(directory, 'writer.1-000000000000.lock'), '')
  const again = await open(directory, { partitionSize: 4096 })
  const mergedByItself = once(again, 'merge')
  await again.clear()
  for (let round = 0; round < 50; round++) await again.put('large', 'x'.repeat(3000))
  // A merge that is yet to start does not keep the process alive.
  const { port1 } = new MessageChannel()
  port1.on('message', () => {})
  await mergedByItself
  port1.close()
  await again.close()
}
