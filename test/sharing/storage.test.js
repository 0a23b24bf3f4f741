import { describe, expect, test, vi } from 'vitest'
import { killAt, runCrowd } from '../simulation/crowd.js'
import { openIn } from '../simulation/engine.js'
import { effort } from '../support/effort.js'
import { SEED } from '../support/seed.js'
import { fill, isOwner, MANUAL, stage } from './scene.js'

// A process that is killed as it opens the store runs on into failures, and has no listener yet.
vi.spyOn(process, 'emitWarning').mockImplementation(() => {})

const BOTH = { encryption: true, compression: true }
const encryptionKey = Buffer.alloc(32, 'a key')

describe(`a compressed and encrypted shared store loses nothing, and uses no keystream twice (seed ${SEED})`, () => {
  test('while processes stall, close, exit and are killed @long', async () => {
    for (const seed of [SEED, SEED + 1]) await runCrowd(seed, 8, BOTH)
  })

  test('when two owners die in a row', async () => {
    for (let step = 20; step < 80; step += effort(30, 10))
      expect(await killAt(SEED, step, step / 5, BOTH)).not.toEqual([])
  })
})

test('a guest turns compression on, lets the plain files go, and keeps a backup up to date through a takeover', async () => {
  const { owner, join, idle } = await stage(0, { ...MANUAL, encryptionKey })
  await fill(owner, 100, 'first')
  const guest = await join({ compression: true })
  await guest.backup('/backup', { incremental: true })
  await guest.merge()
  await idle(2000)
  const { fs } = guest.process
  const { diskBytes, plainBytes, partitions } = guest.stats()
  expect(diskBytes - 4160 * partitions.length).toBeLessThan(plainBytes / 2)
  expect([...fs.descriptors.keys()].filter((descriptor) => fs.links(descriptor) === 0)).toEqual([])

  await fill(guest, 10, 'second')
  await guest.backup('/backup', { incremental: true })
  owner.process.kill()
  await fill(guest, 5, 'third')
  await guest.backup('/backup', { incremental: true })
  const copy = await openIn(guest.process, '/backup', { readOnly: true, encryptionKey })
  expect([isOwner(guest), [...copy.entries()]]).toEqual([true, [...guest.entries()]])
})
