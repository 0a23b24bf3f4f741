// Invariants that no call shows at once, and whose breach would show only many merges later.
import assert from 'node:assert/strict'
import { engines, EntryKind, Key, RecordCursor, RecordType, Step } from './engine.js'

/** The other checks compare memory with the files. A checkpoint may append to the log in any gap, so they run without one. */
export async function onceWritten(store, check) {
  for (let group; (group = engines.get(store).flush());) await group.ended
  check()
}

/** The counts that merges rely on are what the index's entries add up to. */
export function checkAccounts(store) {
  const engine = engines.get(store)
  const { contents } = engine
  const { directory, partitions, identity } = contents
  assert.equal(engine.flush(), undefined, 'every write is in its file')
  const live = new Map()
  const totals = { size: 0, presentBytes: 0 }
  const key = new Key(identity.secret)
  for (const bytes of new Map(recordsOf(contents).map(({ key }) => [key.toString('hex'), key])).values()) {
    const entries = [...directory.entriesOf(key.load(bytes))]
    if (entries[0]?.kind === EntryKind.Put) {
      totals.size++
      totals.presentBytes += entries[0].size
    }
    for (const [rank, { hasRecord, partition }] of entries.entries())
      if (hasRecord && !entries[rank - 1]?.releasedOlder) live.set(partition, (live.get(partition) ?? 0) + 1)
  }
  assert.deepEqual({ size: directory.size, presentBytes: directory.presentBytes }, totals)
  for (const { id, liveEntries, deadBytes } of partitions.list()) {
    assert.equal(liveEntries, live.get(id) ?? 0, `the live entries of values.${id}`)
    assert.ok(deadBytes >= 0, `the dead bytes of values.${id}`)
  }
}

/** No tombstone is gone while an older put of its key is in some partition, and no merge could make it so. */
export function checkTombstones(store, model) {
  const records = recordsOf(engines.get(store).contents)
    .map((record) => ({ ...record, key: record.key.toString() }))
    .sort((a, b) => a.version - b.version)
  const versions = new Set(records.map(({ version }) => version))
  const newest = new Map()
  const hasPut = new Map()
  for (const record of records) {
    const older = newest.get(record.key)
    if (older?.isPut)
      assert.ok(
        older.partition.firstDeath <= record.version,
        `values.${older.partition.id} knows its first death`,
      )
    if (record.isPut && !hasPut.has(record.key)) hasPut.set(record.key, record.version)
    newest.set(record.key, record)
  }
  for (const { key, version, value, undone } of model.writes) {
    const hidesAPut = value === undefined && !undone && hasPut.get(key) < version
    assert.ok(!hidesAPut || versions.has(version), `the tombstone at version ${version} is still on the disk`)
  }
}

function recordsOf({ partitions, identity }) {
  const records = []
  for (const partition of partitions.list()) {
    const cursor = new RecordCursor(partition, identity.salt, 64, partition.size)
    while (cursor.next() === Step.Record) {
      const { record } = cursor
      const { version, type } = record
      if (record.isData)
        records.push({ partition, version, key: record.copyKey(), isPut: type === RecordType.Put })
    }
  }
  return records
}
