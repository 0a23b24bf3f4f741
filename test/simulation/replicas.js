// Feeds a replica straight from its source's outbox, and compares it with the model.
import assert from 'node:assert/strict'
import { checkEntries } from './checks.js'
import { noteUse } from './coverage.js'
import { outboxOf, Replica } from './engine.js'
import { isLive } from './model.js'

export const REPLICA = '/data/replica'
const CHUNK_BYTES = 2000
const NEVER_ABORTED = new AbortController().signal

/**
 * Brings a replica up to the source's last write, from the log or else through a copy of the whole. It is sent nothing
 * that is not synced, so no crash of the source leaves it ahead.
 */
export async function catchUp(replica, source) {
  const outbox = outboxOf(source)
  const replace = async () => {
    const copy = await outbox.export()
    outbox.seek(copy.point.version)
    await replica.replace(copy.chunks(CHUNK_BYTES), copy.lineage).finally(copy.close)
  }
  try {
    const goal = await outbox.lastWrite()
    if (replica.point.version === 0) await replace()
    else outbox.seek(replica.point.version)
    while (replica.point.version < goal) {
      const chunk = await outbox.read(CHUNK_BYTES, NEVER_ABORTED).catch((error) => {
        if (error.code !== 'FIRKIN_VERSION_GONE') throw error
      })
      await source.sync()
      await (chunk ? replica.apply(chunk) : replace())
    }
    if (!replica.isFinished) await replica.finish()
  } finally {
    outbox.close()
  }
}

/** Opens the scenario's replica as its last life or a crash has left it, has it catch up, and closes it. */
export async function replicate(scenario) {
  const { machine, model, store, settings } = scenario
  const options = { partitionSize: settings.partitionSize, encryptionKey: machine.encryptionKey ?? null }
  const replica = await Replica.open(REPLICA, options, machine)
  replica.store.on('warning', (warning) => machine.warnings.push(warning))
  assert.ok(replica.point.version >= model.replicatedVersion, 'a replica has all that it had at its close')
  if (replica.isFinished) checkReplica(replica.store, scenario)
  const newest = model.writes.findLast(({ undone }) => !undone)
  await catchUp(replica, store)
  const { version } = replica.point
  assert.ok(version >= (newest?.version ?? 0), 'a replica catches up')
  checkReplica(replica.store, scenario)
  await replica.store.close()
  model.replicatedVersion = version
  noteUse('replicas')
}

/** A replica is its source as that was after some whole batch. */
function checkReplica(replica, { model, keys, machine }) {
  const writes = model.writes.filter(({ undone, version }) => !undone && version <= replica.version)
  const last = writes.at(-1)
  assert.ok(!last || last.endsBatch || last.clears, 'a replica holds whole batches')
  const newest = new Map(writes.map((write) => [write.key, write]))
  // It has its own memory of the clock, so it may differ on a deadline that the clock has passed and gone back from.
  const isInDoubt = (write) => write?.expiresAt > machine.clock.time && write.expiresAt <= model.latestTime
  checkEntries(
    replica,
    new Map([...newest].filter(([, write]) => isLive(write))),
    keys.filter((key) => !isInDoubt(newest.get(key))),
  )
}
