// Invariants that no call shows at once, and whose breach would show only many merges later.
import assert from 'node:assert/strict'
import { engines, RecordCursor, RecordType, Step } from './engine.js'

/** The other checks compare memory with the files. A checkpoint may append to the log in any gap, so they run without one. */
export async function onceWritten(store, check) {
  for (let group; (group = engines.get(store).flush());) await group.ended
  check()
}

/** The counts that merges rely on are what the postings add up to. */
export function checkAccounts(store) {
  const engine = engines.get(store)
  const { directory, partitions } = engine.contents
  assert.equal(engine.flush(), undefined, 'every write is in its file')
  const live = new Map()
  for (let index = 0; index < directory.shards.length; index++) {
    directory
      .shardAt(index)
      .visitPlaces((words, place) => live.set(words[place], (live.get(words[place]) ?? 0) + 1))
  }
  for (const { postings } of directory.shards) {
    let presentBytes = 0
    const location = {}
    for (let posting = postings.next(0); posting !== 0; posting = postings.next(posting)) {
      postings.read(posting, location)
      if (postings.isPresent(posting)) presentBytes += location.size
    }
    assert.equal(postings.presentBytes, presentBytes, "the size of a shard's current records")
  }
  for (const { id, liveEntries, deadBytes } of partitions.list()) {
    assert.equal(liveEntries, live.get(id) ?? 0, `the live entries of values.${id}`)
    assert.ok(deadBytes >= 0, `the dead bytes of values.${id}`)
  }
}

/** No tombstone is gone while an older put of its key is in some partition, and no merge could make it so. */
export function checkTombstones(store, model) {
  const records = recordsOf(engines.get(store).contents).sort((a, b) => a.version - b.version)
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
        records.push({ partition, version, key: record.copyKey().toString(), isPut: type === RecordType.Put })
    }
  }
  return records
}
