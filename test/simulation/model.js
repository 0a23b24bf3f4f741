import assert from 'node:assert/strict'

/**
 * What a store should hold, worked out from a plain list of its writes. A write is `{ key, value, version, timestamp,
 * expiresAt }`, without a value if it is a delete. Flags on it record what has become known since:
 *
 * - `resolved`, `synced`: it must survive a process crash, or a power cut;
 * - `undone`: it was refused, and must not;
 * - `expired`: the clock has passed its deadline;
 * - `forfeit`: at some time it was outside the history's limits, so the store need not have it;
 * - `outlived`: the history's `age` has passed since it left its key absent, by deleting it or by expiring.
 */
export class Model {
  writes = []
  /** `false`, or `{ versions, age }` with either or both `Infinity`. */
  history = false
  /** No write may ever be given this version or a lower one again. */
  highestVersion = 0
  /** The clock was turned back, and the store may not have stored that yet. */
  clockInDoubt = false

  copy() {
    return Object.assign(new Model(), this, { writes: this.writes.map((write) => ({ ...write })) })
  }

  /** A reader may let an absent key's history age out before it sees the write that brought the key back. */
  forReader() {
    const model = this.copy()
    for (const write of model.writes) write.forfeit ||= write.outlived
    return model
  }

  /** The newest write to each key that is present, as a plain `Map`. */
  get entries() {
    const newest = new Map(this.writes.filter((write) => !write.undone).map((write) => [write.key, write]))
    return new Map([...newest].filter(([, write]) => isLive(write)))
  }

  /** Newest first. */
  writesTo(key) {
    return this.writes.filter((write) => write.key === key && !write.undone).reverse()
  }

  add(batch) {
    assert.ok(batch[0].version > this.highestVersion, `version ${batch[0].version} is given out only once`)
    this.highestVersion = batch.at(-1).version
    for (const write of batch) this.writes.push(Object.assign(write, { endsBatch: write === batch.at(-1) }))
  }

  /** Call after anything that changes the time, the writes or the history setting. */
  observe(now) {
    for (const write of this.writes) {
      write.expired ||= write.expiresAt <= now
      const absentSince = write.value === undefined ? write.timestamp : write.expiresAt
      write.outlived ||= absentSince + (this.history.age ?? 0) <= now
    }
    for (const key of new Set(this.writes.map((write) => write.key))) {
      const writes = this.writesTo(key)
      for (const write of writes.slice(this.withinLimits(writes, now))) write.forfeit = true
    }
  }

  /** How many of a key's writes, newest first, are its history. */
  withinLimits(writes, now) {
    const { versions = 0, age = 0 } = this.history || {}
    let rank = 0
    const allows = (endedAt) => ++rank <= versions && endedAt + age > now
    if (writes.length === 0 || (writes[0].expired && !allows(writes[0].expiresAt))) return 0
    let count = 1
    while (count < writes.length && allows(writes[count - 1].timestamp)) count++
    return count === 1 && writes[0].value === undefined ? 0 : count
  }

  /**
   * Takes in which versions a reopened store has kept, and checks that they are a prefix of the writes, in whole
   * batches, with every write that has the flag `promised` and none that was undone.
   */
  recover(timeline, promised) {
    const isKept = ({ version }) =>
      version <= timeline.version &&
      !timeline.epochs.some(({ after, base }) => version > after && version <= base)
    for (const write of this.writes.filter((write) => write.undone)) {
      assert.ok(!isKept(write), `version ${write.version} was refused, and is back`)
    }
    const candidates = this.writes.filter((write) => !write.undone)
    const kept = candidates.filter(isKept)
    const lost = candidates.slice(kept.length)
    assert.ok(!lost.some(isKept), 'the store holds a prefix of its writes')
    assert.ok(kept.at(-1)?.endsBatch ?? true, 'the store holds whole batches')
    assert.deepEqual(
      lost.filter((write) => write[promised]),
      [],
      `no ${promised} write is lost`,
    )
    for (const write of lost) write.undone = true
    // Opening syncs what it found.
    for (const write of kept) write.resolved = write.synced = true
  }
}

export function isLive(write) {
  return write?.value !== undefined && !write.expired
}

export function entryOf(write) {
  if (!write) return undefined
  const { value, version, timestamp, expiresAt } = write
  if (value === undefined) return { version, timestamp, deleted: true }
  return { value, version, timestamp, ...(expiresAt && { expiresAt }) }
}

export function sortedPairs(entries) {
  return Array.from(entries, ([key, { value }]) => [key, value]).sort(byKey)
}

export function byKey([a], [b]) {
  return Buffer.compare(Buffer.from(a), Buffer.from(b))
}
