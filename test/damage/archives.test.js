import { PassThrough, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { contentsOf, fill, MANUAL, newMachine } from '../simulation/fixtures.js'
import { Random, SEED } from '../support/seed.js'

const COPY = '/data/copy'
const BLOCK_BYTES = 512
const KEY = Buffer.alloc(32, 7)

/** A store of several partitions, its archive, and a source of machines with its key and an empty disk. */
async function archived({ isEncrypted, isGzipped, when, ...options }) {
  const anotherMachine = (seed) =>
    isEncrypted ? Object.assign(newMachine(seed), { encryptionKey: KEY }) : newMachine(seed)
  const store = await anotherMachine(1).open({ ...MANUAL, history: true, ...options })
  const old = await fill(store, 30, 'old')
  await fill(store, 20, 'new')
  await store.merge()
  await store.put('document', { a: [1, { b: 2 }] })
  const stream = new PassThrough()
  const [archive] = await Promise.all([buffer(stream), store.backup(stream, when)])
  const contents = when ? old : contentsOf(store)
  await store.close()
  return { archive: isGzipped ? gzipSync(archive) : archive, contents, anotherMachine }
}

async function filesOfCopy(machine, bytes) {
  await machine.restore(Readable.from([bytes]), COPY)
  // An encrypted manifest has a new nonce each time that it is written.
  const names = machine.fs.names(COPY).filter((name) => name !== 'manifest' || !machine.encryptionKey)
  return names.map((name) => `${name} ${machine.fs.bytesOf(`${COPY}/${name}`).toString('hex')}`).sort()
}

describe.each([
  ['plain', {}],
  ['gzipped', { isGzipped: true }],
  ['encrypted and compressed', { isEncrypted: true, compression: true }],
  ['of the past', { when: { atVersion: 30 } }],
])(`an archive that is %s (seed ${SEED})`, (_, kind) => {
  /** Resolves to how many of the archives were refused. */
  async function sweep(damage) {
    const { archive, contents, anotherMachine } = await archived(kind)
    const expected = await filesOfCopy(anotherMachine(1), archive)
    let refused = 0
    for (const [what, bytes] of damage(archive, new Random(SEED))) {
      const machine = anotherMachine(refused)
      const outcome = await filesOfCopy(machine, bytes).catch((error) => error)
      if (outcome instanceof Error) {
        expect(outcome, what).toMatchObject({ code: 'FIRKIN_CORRUPT' })
        await expect(machine.open({}, COPY), what).rejects.toMatchObject({ code: 'FIRKIN_NOT_A_STORE' })
        if (refused++ % 16 === 0) expect(await filesOfCopy(machine, archive), what).toEqual(expected)
      } else {
        expect(outcome, what).toEqual(expected)
        const copy = await machine.open({}, COPY)
        expect(contentsOf(copy), what).toEqual(contents)
        await copy.close()
      }
      machine.assertTidy()
    }
    return refused
  }

  test('and is cut short is refused, or restored identically @long', async () => {
    function* cuts(archive, random) {
      const boundaries = Array.from(
        { length: archive.length / BLOCK_BYTES },
        (_, block) => block * BLOCK_BYTES,
      )
      const anywhere = Array.from({ length: 60 }, () => random.below(archive.length))
      for (const size of [...boundaries, ...anywhere, archive.length - 1])
        yield [`cut at ${size}`, archive.subarray(0, size)]
    }
    expect(await sweep(cuts)).toBeGreaterThan(0)
  })

  test('and has a flipped bit is refused, or restored identically @long', async () => {
    function* flips(archive, random) {
      for (let left = 300; left > 0; left--) {
        const [bytes, at, bit] = [Buffer.from(archive), random.below(archive.length), random.below(8)]
        bytes[at] ^= 1 << bit
        yield [`bit ${bit} of byte ${at}`, bytes]
      }
    }
    expect(await sweep(flips)).toBeGreaterThan(0)
  })
})

test('a restore that fills the disk says so, leaves no store, and succeeds once there is room', async () => {
  const { archive, contents, anotherMachine } = await archived({})
  const machine = anotherMachine(1)
  machine.fs.capacityBytes = archive.length / 2
  await expect(filesOfCopy(machine, archive)).rejects.toMatchObject({
    code: 'FIRKIN_IO',
    message: expect.stringContaining('Free some disk space'),
  })
  machine.fs.capacityBytes = Infinity
  await expect(machine.open({}, COPY)).rejects.toMatchObject({ code: 'FIRKIN_NOT_A_STORE' })
  await filesOfCopy(machine, archive)
  expect(contentsOf(await machine.open({}, COPY))).toEqual(contents)
})
