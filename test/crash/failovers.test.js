// Three simulated machines pass the role of writer around, with documents whose shapes keep changing.
import assert from 'node:assert/strict'
import { expect, test } from 'vitest'
import { outboxOf, Replica } from '../simulation/engine.js'
import { filesOf, MANUAL, newMachine, PARTITIONS, read } from '../simulation/fixtures.js'
import { STORE } from '../simulation/machine.js'
import { exposedDocuments } from '../simulation/raw-records.js'
import { catchUp } from '../simulation/replicas.js'
import { labelled } from '../simulation/sweeps.js'
import { randomDocument } from '../support/documents.js'
import { Random, SEED } from '../support/seed.js'

const NEVER_ABORTED = new AbortController().signal

class Cluster {
  model = new Map()
  count = 0

  constructor(seed) {
    this.random = new Random(seed)
    this.machines = [0, 1, 2].map((rank) => newMachine(seed + rank))
  }

  /** The first machine writes, from what it had as a replica, and the others follow it. Then the next takes over. */
  async term() {
    const { random, machines } = this
    const db = await machines[0].open(MANUAL)
    assert.deepEqual(new Map(db.entries()), this.model, 'the promoted replica has everything')
    const outbox = outboxOf(db)
    await outbox.takeOver()
    const replicas = []
    for (const machine of machines.slice(1)) replicas.push(await Replica.open(STORE, MANUAL, machine))
    for (let step = 1; step <= 40; step++) {
      if (random.chance(0.05)) await db.merge()
      if (random.chance(0.15)) await this.failToWrite(db)
      await this.write(db)
      if (step % 10 === 0) for (const replica of replicas) await this.catchUp(replica, db, outbox)
    }
    outbox.close()
    await db.close()
    // The next writer has its newest shapes in its log alone.
    const killed = machines[1].afterKill(random.below(1000))
    for (const replica of replicas) await replica.store.close()
    for (const machine of machines) {
      for (const name of filesOf(machine, PARTITIONS))
        assert.deepEqual(exposedDocuments(read(machine, name)), [], name)
    }
    this.machines = [killed, machines[2], machines[0]]
  }

  async write(db) {
    const { random } = this
    const puts = Array.from({ length: 1 + random.below(3) }, () => ({
      type: 'put',
      key: `key${random.below(20)}`,
      value: { [`era${++this.count >> 3}`]: randomDocument(random, `${this.count}`.padEnd(100)) },
    }))
    await (puts.length > 1 ? db.batch(puts) : db.put(puts[0].key, puts[0].value))
    for (const { key, value } of puts) this.model.set(key, value)
  }

  /** The shapes that this makes are known to this writer alone, and are in no file. */
  async failToWrite(db) {
    const { fs } = this.machines[0]
    fs.onCall = (operation) => (operation === 'write' ? 'ENOSPC' : undefined)
    await assert.rejects(this.write(db), { code: 'FIRKIN_IO' })
    fs.onCall = () => undefined
  }

  async catchUp(replica, db, outbox) {
    if (replica.point.version === 0 || this.random.chance(0.15)) {
      const copy = await outbox.export()
      await replica.replace(copy.chunks(1000), copy.lineage)
      await replica.finish()
      copy.close()
    }
    outbox.seek(replica.point.version)
    while (replica.point.version < db.version) await replica.apply(await outbox.read(1000, NEVER_ABORTED))
    assert.deepEqual(new Map(replica.store.entries()), this.model)
  }
}

test(`documents of changing shapes outlast undone writes, merges, snapshots and failovers (seed ${SEED}) @long`, async () => {
  for (let seed = SEED; seed < SEED + 4; seed++) {
    await labelled(`Failovers with seed ${seed}`, async () => {
      const cluster = new Cluster(seed)
      for (let term = 0; term < 5; term++) await cluster.term()
    })
  }
})

test('a replica takes nothing of a chunk that lacks a shape, or has a setting that it does not know', async () => {
  const db = await newMachine().open()
  const outbox = outboxOf(db)
  const replica = await Replica.open(STORE, undefined, newMachine(2))
  const empty = await outbox.export()
  await replica.replace(empty.chunks(1000), empty.lineage)
  await replica.finish()
  for (const key of ['a', 'b', 'c']) await db.put(key, { key })
  const chunk = await outbox.read(1000, NEVER_ABORTED)

  const shapeless = chunk.bytes.subarray(0, -32 - '["key"]'.length)
  await expect(replica.apply({ ...chunk, bytes: shapeless })).rejects.toMatchObject({
    code: 'FIRKIN_CORRUPT',
  })
  const newer = Buffer.from(chunk.bytes)
  newer.write('unheardOf', newer.indexOf('feedFloor'))
  await expect(replica.apply({ ...chunk, bytes: newer })).rejects.toMatchObject({
    code: 'FIRKIN_UNSUPPORTED_FORMAT',
  })
  expect(replica.store.size).toBe(0)
  await replica.apply(chunk)
  expect([...replica.store.values()]).toEqual([...db.values()])
})

test('a replica that is replaced in the middle of a merge does not warn of that merge', async () => {
  const db = await newMachine().open()
  const machine = newMachine(2)
  // At this rate, a merge outlasts the copy.
  const replica = await Replica.open(STORE, { partitionSize: 4096, merge: { bytesPerSecond: 1000 } }, machine)
  const warnings = []
  replica.store.on('warning', (warning) => warnings.push(warning))
  while (!replica.store.stats().merge.running) {
    await db.put('key', 'value'.repeat(200))
    await catchUp(replica, db)
  }
  const copy = await outboxOf(db).export()
  await replica.replace(copy.chunks(1000), copy.lineage)
  expect(warnings).toEqual([])
})
