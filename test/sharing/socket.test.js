import { describe, expect, test } from 'vitest'
import { engines } from '../simulation/engine.js'
import { STORE } from '../simulation/machine.js'
import { effort } from '../support/effort.js'
import { Random, SEED } from '../support/seed.js'
import { stage } from './scene.js'

const ROUNDS = Number(process.env.FIRKIN_FUZZ_ROUNDS ?? effort(80, 400))

function frame(message, body = Buffer.alloc(0)) {
  const json = Buffer.from(JSON.stringify(message))
  const prefix = Buffer.alloc(8)
  prefix.writeUInt32LE(json.length, 0)
  prefix.writeUInt32LE(body.length, 4)
  return Buffer.concat([prefix, json, body])
}

function unframe(bytes) {
  const end = 8 + bytes.readUInt32LE(0)
  return [JSON.parse(bytes.subarray(8, end)), bytes.subarray(end)]
}

/** A connection to the owner from a process that runs no Firkin. */
async function dial(site) {
  const link = await site.start().sockets.connect(STORE, [...site.doors.keys()][0])
  const line = { link, heard: '', isEnded: false }
  link.received.listen((bytes) => (line.heard += bytes.toString('latin1')))
  link.ended.listen(() => (line.isEnded = true))
  return line
}

/** Passes each frame that a process sends through `change`, from now on. */
function tamper({ process }, change) {
  const patch = (link) => {
    const send = link.send.bind(link)
    link.send = (bytes) => send(change(bytes, link) ?? bytes)
    return link
  }
  const { connect } = process.sockets
  process.links.forEach(patch)
  process.sockets.connect = async (...call) => {
    const link = await connect(...call)
    return link && patch(link)
  }
}

const HELLO = { type: 'hello', protocol: 2, guest: '1'.repeat(16), nonce: '2'.repeat(16) }
const CLEAR = { type: 'clear', number: 1, since: 0, again: false, sync: false, range: { reverse: false } }

describe('a connection that has not proved its right', () => {
  test.each([
    ['text', Buffer.from('GET / HTTP/1.1\r\n\r\n')],
    ['a length that is too large', Buffer.from([2, 0, 0, 0, 0, 0, 0, 1])],
    ['a request', frame(CLEAR)],
    ['a request in place of the proof', Buffer.concat([frame(HELLO), frame(CLEAR)])],
    ['a proof without its file', Buffer.concat([frame(HELLO), frame({ type: 'proved' }), frame(CLEAR)])],
  ])('is ended when it sends %s, and changes nothing', async (_, bytes) => {
    const { site, owner, guest } = await stage()
    await owner.put('key', 1)
    const names = owner.process.fs.names(STORE)
    const line = await dial(site)
    line.link.send(bytes)
    await site.until(() => line.isEnded)
    expect([guest.get('key'), owner.process.fs.names(STORE)]).toEqual([1, names])
    expect(await guest.put('key', 2)).toBe(true)
  })

  test('is dropped for a newer one when there are too many', async () => {
    const { site, join } = await stage(0)
    const lines = []
    for (let count = 0; count < 300; count++) lines.push(await dial(site))
    expect(await (await join()).put('key', 1)).toBe(true)
    expect(lines.filter(({ isEnded }) => !isEnded).length).toBeLessThanOrEqual(256)
  })
})

test('a process that may not write the directory cannot open it as shared', async () => {
  const { site } = await stage(0)
  const stranger = site.start()
  stranger.onCall = (operation) => (operation === 'create' ? 'EACCES' : undefined)
  await expect(stranger.open()).rejects.toMatchObject({ code: 'FIRKIN_IO', cause: { code: 'EACCES' } })
})

test("whoever listens under a dead owner's name is told nothing", async () => {
  const { site, owner, guest } = await stage()
  const [name] = site.doors.keys()
  const heard = []
  owner.process.kill()
  await site.start().sockets.listen(STORE, name, (link) => {
    link.received.listen((bytes) => heard.push(bytes))
    link.send(frame({ type: 'challenge', protocol: 2, pid: 1, nonce: '3'.repeat(16) }))
    link.send(frame({ type: 'welcome', storeId: 'any' }))
  })
  await site.clock.idle(1)
  await guest.put('key', 'a secret')
  expect(Buffer.concat(heard).toString()).toMatch(/hello/)
  expect(Buffer.concat(heard).toString()).not.toMatch(/secret/)
})

test('each handle of an encrypted store needs its key, in another process or in the same', async () => {
  const { owner, guest, join } = await stage(1, { encryptionKey: Buffer.alloc(32, 1) })
  for (const encryptionKey of [undefined, Buffer.alloc(32, 2)]) {
    for (const opening of [() => join({ encryptionKey }), () => guest.process.open({ encryptionKey })])
      await expect(opening()).rejects.toMatchObject({ code: 'FIRKIN_WRONG_ENCRYPTION_KEY' })
  }
  await guest.put('key', 1)
  expect(owner.get('key')).toBe(1)
})

test('a proof that is made without the key of an encrypted store is none', async () => {
  const { site, owner, guest } = await stage(1, { encryptionKey: Buffer.alloc(32, 1) })
  engines.get(guest).member.socketDirectory.secret.fill(0)
  for (const link of owner.process.links) link.close()
  await expect(guest.put('key', 1)).rejects.toMatchObject({ code: 'FIRKIN_IO' })
  expect([site.owner, owner.size]).toEqual([owner.process, 0])
})

test('two releases that cannot talk say so', async () => {
  const { site, owner } = await stage(0)
  const door = [...site.doors.values()][0]
  const { accept } = door
  door.accept = (link) => {
    const send = link.send.bind(link)
    link.send = (bytes) => send(frame({ ...unframe(bytes)[0], protocol: 3 }))
    accept(link)
  }
  await expect(site.start().open()).rejects.toMatchObject({
    code: 'FIRKIN_UNSUPPORTED_FORMAT',
    message: expect.stringMatching(`Process ${owner.process.pid} .* a newer release`),
  })
})

test('a gap in a guest’s numbers ends its connection, and the write is made when it comes in turn', async () => {
  const { owner, guest } = await stage()
  await guest.put('n', 0)
  const sent = []
  tamper(guest, (bytes) => {
    const [message, body] = unframe(bytes)
    if (message.type === 'writes' && sent.push(message) === 1)
      return frame({ ...message, number: message.number + 1 }, body)
  })
  expect([await guest.increment('n'), owner.get('n')]).toEqual([1, 1])
  expect(sent.map(({ again }) => again)).toEqual([false, true])
})

const ODD_VALUES = [null, -1, 0.5, 2 ** 53, 1e9, '', 'x', true, [], [null], {}, ['["a"'], { lower: 1 }]

function mutate(random, bytes) {
  const [message, body] = unframe(bytes)
  const damage = (target) => {
    const copy = Buffer.from(target)
    for (let count = 1 + random.below(3); count > 0 && copy.length > 0; count--)
      copy[random.below(copy.length)] = random.pick([0, 1, 0x7f, 0xff, random.below(256)])
    return copy
  }
  return random.pick([
    () => damage(bytes),
    () => frame(message, damage(body)),
    () => frame(message, damage(body)),
    () => frame(message, body.subarray(0, random.below(body.length))),
    () => frame({ ...message, [random.pick(Object.keys(message))]: random.pick(ODD_VALUES) }, body),
    () => Buffer.concat([bytes, bytes]),
  ])()
}

// What is still a message after the damage is carried out, since a guest that has proved its right is believed.
test(`damaged requests never harm the owner or another guest (seed ${SEED})`, async () => {
  const { site, owner, guest, other } = await stage(2, { merge: { auto: false } })
  const random = new Random(SEED)
  const frames = []
  let connection
  tamper(guest, (bytes, link) => void (frames.push(bytes), (connection = link)))
  await Promise.all([guest.put('a', { b: [1] }, { ttl: 5 }), guest.delete('b'), guest.increment('c')])
  await guest.batch([
    { type: 'put', key: 'a', value: 'text' },
    { type: 'delete', key: 'c' },
  ])
  await guest.transaction((tx) => tx.put('d', tx.get('a')))
  const samples = frames.splice(0)

  let ended = 0
  for (let round = 0; round < ROUNDS; round++) {
    const before = connection
    let isSent = false
    const { send } = before
    before.send = (bytes) => {
      const [sample, body] = unframe(random.pick(samples))
      before.send = send
      isSent = true
      send(mutate(random, frame({ ...sample, number: unframe(bytes)[0].number }, body)))
      // Whatever the owner makes of that, the guest must not take its answer for this request's.
      before.received.fire = () => {}
    }
    const syncing = guest.put('round', round)
    await site.until(() => isSent)
    await site.clock.idle(1)
    if (!guest.process.links.has(before)) ended++
    before.close()
    before.ended.fire()
    await syncing.catch((error) => expect(error.code).toMatch(/^FIRKIN_/))
    await guest.sync()
    expect(await other.put('other', round)).toBe(true)
  }
  expect(ended).toBeGreaterThan(ROUNDS / 10)
  expect([site.owner, owner.process.warnings]).toEqual([owner.process, []])
  expect([...other.keys()]).toEqual([...owner.keys()])
  await Promise.all([guest, other, owner].map((store) => store.close()))
  expect((await owner.process.verify()).problems).toEqual([])
})
