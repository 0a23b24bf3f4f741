// A new replica on a simulated disk, with the power cut before each of its changes to that disk.
import { expect, test } from 'vitest'
import { outboxOf, Replica } from '../simulation/engine.js'
import { newMachine } from '../simulation/fixtures.js'
import { STORE } from '../simulation/machine.js'
import { labelled } from '../simulation/sweeps.js'
import { SEED } from '../support/seed.js'

const CHANGES_THE_DISK = new Set(['create', 'write', 'truncate', 'sync', 'rename', 'remove'])

/** A store's snapshot, and the chunks that follow it. */
async function recordStream() {
  const db = await newMachine(SEED).open()
  const outbox = outboxOf(db)
  await db.put('in the snapshot', { n: 0 })
  const copy = await outbox.export()
  const [parts, chunks] = [[], []]
  for await (const part of copy.chunks(1000)) parts.push(part)
  copy.close()
  outbox.seek(db.version)
  for (let n = 1; n <= 4; n++) {
    await db.put(`change ${n}`, { n })
    chunks.push(await outbox.read(1000, new AbortController().signal))
  }
  return { lineage: copy.lineage, parts, chunks, entries: [...db.entries()] }
}

async function catchUp(machine, { lineage, parts, chunks }) {
  const replica = await Replica.open(STORE, undefined, machine)
  if (replica.point.version === 0) await replica.replace(parts, lineage)
  for (const chunk of chunks) await replica.apply(chunk)
  await replica.finish()
  return replica.store
}

/** The entries, or the code of the refusal. */
async function readAfter(opening) {
  const db = await opening.catch((error) => error)
  if (db instanceof Error) return db.code
  return (async () => [...db.entries()])()
    .catch(({ code }) => code)
    .finally(() => db.close())
}

test(`after any power cut a new replica has everything or refuses reads, and catches up (seed ${SEED}) @long`, async () => {
  const stream = await recordStream()
  const machine = newMachine(SEED + 1)
  const cuts = []
  machine.fs.onCall = (operation, path) => {
    if (CHANGES_THE_DISK.has(operation))
      cuts.push([`before ${operation} ${path}`, machine.afterPowerCut(SEED + cuts.length)])
  }
  // The first attempt ends with nothing, as one with a wrong key does, and so removes its store.
  await (await Replica.open(STORE, undefined, machine)).store.close()
  await catchUp(machine, stream)
  expect(await readAfter(machine.afterPowerCut(SEED).open({ readOnly: true }))).toEqual(stream.entries)

  const outcomes = new Set()
  for (const [label, next] of cuts) {
    await labelled(`Seed ${SEED}, ${label}`, async () => {
      const restart = () => Replica.open(STORE, undefined, next).then(({ store }) => store)
      for (const opening of [() => next.open({ readOnly: true }), restart]) {
        const outcome = await readAfter(opening())
        expect([stream.entries, 'FIRKIN_VERSION_GONE', 'FIRKIN_NOT_A_STORE']).toContainEqual(outcome)
        outcomes.add(outcome)
      }
      expect(await readAfter(catchUp(next, stream))).toEqual(stream.entries)
    })
  }
  expect(outcomes).toContain('FIRKIN_VERSION_GONE')
})
