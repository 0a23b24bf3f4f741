// What the one follower does for guests, and for read-only stores.
import { describe, expect, test } from 'vitest'
import { STORE } from '../simulation/machine.js'
import { Site } from '../simulation/site.js'
import { fill, indexOf, isOwner, MANUAL, stage } from './scene.js'

describe('a guest whose store an exclusive writer has taken', () => {
  test('reads its writes at once, through rotations and a merge, and writes again once it has closed', async () => {
    const { site, owner, guest, join, idle } = await stage()
    await guest.put('key', 1)
    guest.process.freeze()
    await owner.close()
    const alone = await join({ shared: false })
    guest.process.thaw()
    await expect(site.ends(guest.put('key', 0))).rejects.toMatchObject({ code: 'FIRKIN_LOCKED' })

    const next = guest.changes({ since: guest.version, live: true }).next()
    await alone.put('key', 2)
    expect(guest.get('key')).toBe(2)
    expect((await site.ends(next)).value).toMatchObject({ key: 'key', value: 2 })
    for (const label of ['old', 'new']) await fill(alone, 40, label)
    await alone.merge()
    await alone.delete('key')
    expect([...guest.entries()]).toEqual([...alone.entries()])

    await alone.close()
    await idle(1)
    await site.ends(guest.put('key', 3))
    expect([isOwner(guest), guest.size]).toEqual([true, 41])
  })
})

test("a guest's feed ends when an older copy is put in the place of the files", async () => {
  const { site, owner, guest, join } = await stage()
  const { fs } = guest.process
  await guest.put('key', 'copied')
  const copy = fs.names(STORE).map((name) => [name, fs.bytesOf(`${STORE}/${name}`)])
  await guest.put('key', 'lost')
  const feed = guest.changes({ since: guest.version, live: true })
  guest.process.freeze()
  owner.process.kill()
  for (const name of fs.names(STORE)) if (name !== 'shared.beacon') fs.replace(`${STORE}/${name}`, undefined)
  for (const [name, bytes] of copy) if (name !== 'shared.beacon') fs.replace(`${STORE}/${name}`, bytes)
  guest.process.thaw()
  await site.until(() => isOwner(guest))
  await expect(feed.next()).rejects.toMatchObject({
    code: 'FIRKIN_VERSION_GONE',
    message: expect.stringContaining('restored or replaced'),
  })
  expect((await join()).get('key')).toBe('copied')
})

test('a guest that slept through many flushes takes their runs, and does not read their log', async () => {
  const { owner, guest } = await stage(1, { ...MANUAL, sync: false })
  guest.process.freeze()
  for (let round = 0; round < 10; round++) await fill(owner, 40, `round ${round}`)
  let seen
  guest.process.thaw(() => {
    seen = { entries: [...guest.entries()], rows: indexOf(guest).layers.tables[0].length }
  })
  expect(seen.entries).toEqual([...owner.entries()])
  expect(seen.rows).toBeLessThanOrEqual(120)
})

test("a busy guest's index stays within indexMemory, however much is written @long", async () => {
  const site = new Site(1)
  const indexMemory = 2 ** 20
  const [owner, guest] = [await joinPlainly(), await joinPlainly()]
  const indexes = new Set()
  for (let round = 0; round < 40; round++) {
    const keys = Array.from({ length: 500 }, (_, index) => `key ${round} ${index}`)
    await owner.batch(keys.map((key) => ({ type: 'put', key, value: round })))
    expect(guest.get(keys[0])).toBe(round)
    expect(guest.stats().indexBytes).toBeLessThan(1.1 * indexMemory)
    indexes.add(indexOf(guest))
  }
  expect([guest.size, indexes.size > 1]).toEqual([20_000, true])

  function joinPlainly() {
    const process = site.start()
    Object.assign(process.thresholds, {
      maxTableBytes: Infinity,
      maxKeyCacheBytes: Infinity,
      segmentBytes: Infinity,
    })
    return process.open({ indexMemory, sync: false, merge: { auto: false } })
  }
})

test('a guest that meets damage in the index has the owner rebuild it', async () => {
  const { site, owner, join } = await stage(0)
  await fill(owner, 30, 'value')
  await owner.close()
  const writer = await join()
  const process = site.start()
  Object.assign(process.thresholds, { checkedIndexBytes: 0, maxKeyCacheBytes: 0 })
  const guest = await process.open(MANUAL)
  const damagedNames = process.fs.names(STORE).filter((name) => name.startsWith('keys.'))
  for (const name of damagedNames) {
    const file = process.fs.inodeAt(`${STORE}/${name}`)
    file.write(Buffer.alloc(file.current.length - 1024, 1), 1024)
  }
  expect(() => [...guest.entries()]).toThrow(expect.objectContaining({ code: 'FIRKIN_CORRUPT' }))
  await site.until(() => !process.fs.names(STORE).some((name) => damagedNames.includes(name)))
  expect([writer.size, [...guest.entries()].length]).toEqual([30, 30])
})

describe('after a read has met damage in the index', () => {
  test.each([
    ['a guest', {}],
    ['a reader', { readOnly: true }],
    ['a reader that does not follow', { readOnly: true, follow: false }],
  ])('%s recovers by itself', async (_, options) => {
    const { site, owner, join, idle } = await stage(0)
    await fill(owner, 30, 'value')
    const entries = [...owner.entries()]
    await owner.close()
    const writer = await join()
    const process = site.start()
    Object.assign(process.thresholds, { checkedIndexBytes: 0, maxKeyCacheBytes: 0 })
    const store = await process.open({ ...MANUAL, ...options })
    await writer.put('later', 1)
    for (const name of process.fs.names(STORE).filter((name) => name.startsWith('keys.'))) {
      const file = process.fs.inodeAt(`${STORE}/${name}`)
      file.write(Buffer.alloc(file.current.length - 1024, 1), 1024)
    }
    expect(() => [...store.entries()]).toThrow(expect.objectContaining({ code: 'FIRKIN_CORRUPT' }))
    await idle(100)
    expect(Object.fromEntries(store.entries())).toEqual({
      ...Object.fromEntries(entries),
      ...(options.follow !== false && { later: 1 }),
    })
  })
})
