import { PassThrough } from 'node:stream'
import { expect, test } from 'vitest'
import { openIn, restoreIn } from '../simulation/engine.js'
import { contentsOf } from '../simulation/fixtures.js'
import { effort } from '../support/effort.js'
import { Random, SEED } from '../support/seed.js'
import { MANUAL, stage } from './scene.js'

const KEYS = ['a', 'b', 'c', 'd', 'e', 'f']

function contentsAt(store, point) {
  const snapshot = store.snapshot(point)
  const found = [snapshot.version, contentsOf(snapshot)]
  snapshot.close()
  return found
}

test.each([
  ['plain', {}],
  ['compressed and encrypted', { compression: true, encryptionKey: Buffer.alloc(32, 'a key') }],
])(
  `every handle of a %s shared store has its whole past, through merges and a takeover (seed ${SEED})`,
  async (_, storage) => {
    const { site, owner, guest, other } = await stage(
      2,
      { ...MANUAL, ...storage, history: { age: 60_000 } },
      SEED,
    )
    const [random, handles, state, moments] = [new Random(SEED), [guest, other, owner], {}, []]
    const steps = effort(30, 80)
    for (let step = 0; step < steps; step++) {
      if (step === steps / 2) handles.pop().process.kill()
      const [writer, put, deleted] = [random.pick(handles), random.pick(KEYS), random.pick(KEYS)]
      const value = `${step}`.padEnd(300, '.')
      site.clock.time += 10
      await writer.batch([
        { type: 'delete', key: deleted },
        { type: 'put', key: put, value },
      ])
      delete state[deleted]
      state[put] = value
      moments.push({
        atVersion: writer.getEntry(put).version,
        atTime: site.clock.time,
        contents: { ...state },
      })
      if (random.chance(0.15)) await random.pick(handles).merge()

      const { atVersion, atTime, contents } = random.pick(moments)
      for (const handle of handles) {
        await handle.refresh()
        for (const point of [{ atVersion }, { atTime }])
          expect(contentsAt(handle, point)).toEqual([atVersion, contents])
      }
    }
    for (const [rank, { process }] of handles.entries()) {
      const [{ atTime, contents }, stream, directory] = [
        random.pick(moments),
        new PassThrough(),
        `/copy-${rank}`,
      ]
      await Promise.all([
        handles[rank].backup(stream, { atTime }),
        restoreIn(process, stream, directory, { encryptionKey: storage.encryptionKey }),
      ])
      const copy = await openIn(process, directory, storage)
      expect(contentsOf(copy)).toEqual(contents)
      await copy.close()
    }
  },
)
