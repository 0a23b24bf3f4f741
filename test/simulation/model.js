import assert from 'node:assert/strict'

/** A put, or without a value a delete. Its flags record what has become known of it since. */
export class Write {
  version = 0
  timestamp = 0
  /** Its place among all the model's writes, from 1. */
  rank = 0
  endsBatch = false
  /** One of a clear's deletes, which may end anywhere, and whose version is only foreseen. */
  clears = false
  /** It was refused or lost, and must not show. */
  undone = false
  /** The clock has passed its deadline. */
  expired = false
  /** At some time it was outside the history's limits, so the store need not have it. */
  forfeit = false
  /** The history's `age` has passed since it left its key absent, by deleting it or by expiring. */
  outlived = false

  constructor(key, value, expiresAt) {
    this.key = key
    this.value = value
    this.expiresAt = expiresAt
  }

  copy() {
    return Object.assign(new Write(), this)
  }
}

/** What a store should hold, worked out from a plain list of its writes. */
export class Model {
  writes = []
  /** The newest write's. */
  rank = 0
  /** The writes up to these ranks must survive a process crash, and a power cut. */
  promised = { resolved: 0, synced: 0 }
  /** `false`, or `{ versions, age }` with either or both `Infinity`. Replaced, never changed. */
  history = false
  /** The latest time at which there was none. */
  lastTimeWithoutHistory = 0
  /** No write may ever be given this version or a lower one again. */
  highestVersion = 0
  /** The clock was turned back, and the store may not have stored that yet. */
  clockInDoubt = false
  /** The furthest that the clock has been. */
  latestTime = 0
  /** How far the replica was when it was last closed. */
  replicatedVersion = 0

  /** The writes that are not undone: each key's, newest first, and each version's. */
  #byKey = new Map()
  #byVersion = new Map()
  /** What `observe` last went by, and the keys whose writes have changed since. */
  #observed = {}
  #changedKeys = new Set()

  copy() {
    const writes = this.writes.map((write) => write.copy())
    const model = Object.assign(new Model(), this, { writes, promised: { ...this.promised } })
    for (const write of writes) if (!write.undone) model.#index(write)
    return model
  }

  /** A reader may let an absent key's history age out before it sees the write that brought the key back. */
  forReader() {
    const model = this.copy()
    for (const write of model.writes) write.forfeit ||= write.outlived
    return model
  }

  /** The newest write to each key that is present, as a plain `Map`. */
  get entries() {
    const entries = new Map()
    for (const writes of this.#byKey.values()) if (isLive(writes[0])) entries.set(writes[0].key, writes[0])
    return entries
  }

  /** As `entries.get`. */
  get(key) {
    const newest = this.writesTo(key)[0]
    return isLive(newest) ? newest : undefined
  }

  /** Newest first. The list is the model's own. */
  writesTo(key) {
    return this.#byKey.get(key) ?? []
  }

  writeAt(version) {
    return this.#byVersion.get(version)
  }

  add(batch) {
    assert.ok(batch[0].version > this.highestVersion, `version ${batch[0].version} is given out only once`)
    this.highestVersion = batch.at(-1).version
    batch.at(-1).endsBatch = true
    for (const write of batch) {
      write.rank = ++this.rank
      this.writes.push(write)
      this.#index(write)
    }
  }

  /** `version` is the store's at the call, which may not yet count an earlier clear's deletes. */
  addClear(run, version, now) {
    if (run.length === 0) return
    const after = Math.max(version, this.highestVersion)
    run.forEach((write, index) =>
      Object.assign(write, { version: after + 1 + index, timestamp: now, clears: true }),
    )
    this.add(run)
  }

  /** Forgets deletes of a clear that were not kept. The store may never have given out their versions. */
  retract(run) {
    if (run.length === 0) return
    this.undo(run)
    this.writes = this.writes.filter((write) => !(write.clears && write.undone))
    this.highestVersion = this.writes.at(-1)?.version ?? 0
  }

  undo(writes) {
    for (const write of writes) {
      write.undone = true
      if (this.writeAt(write.version) !== write) continue
      this.#byVersion.delete(write.version)
      this.#byKey.set(
        write.key,
        this.writesTo(write.key).filter((other) => other !== write),
      )
      this.#changedKeys.add(write.key)
    }
  }

  /** The store has said that the writes up to `rank` are `'resolved'`, or `'synced'` as well. */
  promise(level, rank) {
    const { promised } = this
    promised.resolved = Math.max(promised.resolved, rank)
    promised[level] = Math.max(promised[level], rank)
  }

  /** Call after anything that changes the time, the writes or the history setting. */
  observe(now) {
    const { history } = this
    this.latestTime = Math.max(now, this.latestTime)
    if (!history) this.lastTimeWithoutHistory = Math.max(now, this.lastTimeWithoutHistory)
    const isSameMoment = now === this.#observed.now && history === this.#observed.history
    for (const key of isSameMoment ? this.#changedKeys : this.#byKey.keys()) {
      const writes = this.writesTo(key)
      for (const write of writes) {
        write.expired ||= write.expiresAt !== undefined && write.expiresAt <= now
        const absentSince = write.value === undefined ? write.timestamp : (write.expiresAt ?? Infinity)
        write.outlived ||= absentSince + (history ? history.age : 0) <= now
      }
      for (let at = this.withinLimits(writes, now); at < writes.length; at++) writes[at].forfeit = true
    }
    this.#observed = { now, history }
    this.#changedKeys.clear()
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
   * batches, with every write that was promised at this `level` and none that was undone.
   */
  recover(timeline, level) {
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
    assert.ok(
      kept.length === 0 || kept.at(-1).endsBatch || kept.at(-1).clears,
      'the store holds whole batches',
    )
    assert.deepEqual(
      lost.filter((write) => write.rank <= this.promised[level]),
      [],
      `no ${level} write is lost`,
    )
    this.undo(lost)
    this.retract(lost.filter((write) => write.clears))
    // Opening syncs what it found.
    this.promise('synced', this.rank)
    this.#observed = {}
  }

  #index(write) {
    if (!this.#byKey.has(write.key)) this.#byKey.set(write.key, [])
    this.#byKey.get(write.key).unshift(write)
    this.#byVersion.set(write.version, write)
    this.#changedKeys.add(write.key)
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
