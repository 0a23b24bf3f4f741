// Compares a store with the model, through the public API.
import assert from 'node:assert/strict'
import { checkAccounts, checkTombstones, onceWritten } from './internals.js'
import { byKey, entryOf, isLive, sortedPairs } from './model.js'

const GONE = Symbol('gone')

/** Most of the past is gone, and a stack trace costs more than the read. */
function orGone(read) {
  const { stackTraceLimit } = Error
  try {
    Error.stackTraceLimit = 0
    return read()
  } catch (error) {
    if (error.code === 'FIRKIN_VERSION_GONE') return GONE
    throw error
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
}

export async function collect(iterable) {
  const items = []
  for await (const item of iterable) items.push(item)
  return items
}

/** For a store or a snapshot. `entries` is a model, or what its `entries` were. */
export function checkEntries(reader, entries, keys) {
  for (const key of keys) {
    assert.deepEqual(reader.getEntry(key), entryOf(entries.get(key)), `the entry of "${key}"`)
    assert.equal(reader.has(key), entries.get(key) !== undefined)
  }
}

/** The keys that `size` and `count` may still include: those that are present, or expired within the last second. */
function lingering(model, now) {
  const newest = [...new Set(model.writes.map(({ key }) => key))].map((key) => model.writesTo(key)[0])
  const mayCount = (write) => write?.value !== undefined && !(write.expiresAt <= now - 1000)
  return new Map(newest.filter(mayCount).map((write) => [write.key, write]))
}

export function checkSize(store, model, now) {
  const { size } = store
  assert.ok(size >= model.entries.size && size <= lingering(model, now).size, `the size is ${size}`)
}

export function checkCount(store, model, now, range) {
  const [least, most] = [model.entries, lingering(model, now)].map(
    (entries) => pairsIn(entries, range).length,
  )
  const count = store.count(range)
  assert.ok(count >= least && count <= most, `the count of ${JSON.stringify(range)} is ${count}`)
}

export function randomRange(keys, random) {
  const range = { reverse: random.chance(0.3) }
  for (const bound of ['gt', 'gte', 'lt', 'lte']) if (random.chance(0.15)) range[bound] = random.pick(keys)
  if (random.chance(0.2)) range.prefix = random.pick(keys).slice(0, 2)
  if (random.chance(0.3)) range.limit = random.below(6)
  return range
}

export async function checkRange(reader, entries, keys, random) {
  const range = randomRange(keys, random)
  const iterator = reader.entries(range)
  const found = random.chance(0.5) ? [...iterator] : await collect(iterator)
  assert.deepEqual(found, pairsIn(entries, range), `the range ${JSON.stringify(range)}`)
}

export function pairsIn(entries, { gt, gte, lt, lte, prefix = '', reverse, limit }) {
  const holds = (key, bound, test) => bound === undefined || test(byKey([key], [bound]))
  const pairs = sortedPairs(entries).filter(
    ([key]) =>
      key.startsWith(prefix) &&
      holds(key, gt, (order) => order > 0) &&
      holds(key, gte, (order) => order >= 0) &&
      holds(key, lt, (order) => order < 0) &&
      holds(key, lte, (order) => order <= 0),
  )
  return (reverse ? pairs.reverse() : pairs).slice(0, limit)
}

/** The past is either right or gone, and is not gone while the history should have it. */
export function checkHistory(store, model, key, now, random) {
  const writes = model.writesTo(key)
  const found = store.history(key)
  assert.deepEqual(found, writes.slice(0, found.length).map(entryOf), `the history of "${key}" has no gap`)
  assert.ok(found.length <= model.withinLimits(writes, now), `the history of "${key}" is within its limits`)
  const owed = [...writes, { forfeit: true }].findIndex((write) => write.forfeit)
  const isLoneDeletion = owed === 1 && writes[0].value === undefined
  assert.ok(
    found.length >= owed || isLoneDeletion,
    `the history of "${key}" has ${found.length} of ${owed} versions`,
  )

  const past = random.pick(model.writes)
  if (!past) return
  const atVersion = orGone(() => store.get(key, { atVersion: Math.min(past.version, store.version) }))
  if (past.undone) {
    assert.ok(atVersion === GONE || past.version >= store.version, `version ${past.version} was lost`)
  } else {
    const then = writes.find((write) => write.version <= past.version)
    const allowed = [then?.value, ...(then?.expired ? [undefined] : [])]
    if (!(then?.version >= found.at(-1)?.version)) allowed.push(GONE)
    assertOneOf(atVersion, allowed, `"${key}" at version ${past.version}`)
  }

  const time = past.timestamp + random.pick([-1, 0, 0, 1, 500])
  const then = writes.find((write) => write.timestamp <= time)
  const allowed = [then?.expiresAt <= time ? undefined : then?.value]
  if (!(then?.version >= found.at(-1)?.version)) allowed.push(GONE)
  assertOneOf(
    orGone(() => store.get(key, { atTime: time })),
    allowed,
    `"${key}" at time ${time}`,
  )
}

function assertOneOf(actual, allowed, message) {
  if (!allowed.includes(actual)) assert.deepEqual(actual, allowed[0], message)
}

/** A consumer of the change feed, with a copy of the store that it keeps up from that alone. */
export class Mirror {
  version = 0
  writes = new Map()

  async catchUp(store, model) {
    const since = this.version
    const isLost = since > 0 && !model.writeAt(since)
    let changes
    try {
      changes = await collect(store.changes({ since }))
    } catch (error) {
      if (error.code !== 'FIRKIN_VERSION_GONE') throw error
      const hasMissed = model.writes.some(
        (write) => write.version > since && (write.value === undefined || write.expiresAt),
      )
      assert.ok(since > 0 && (isLost || hasMissed), `the feed can resume from ${since}`)
      this.version = 0
      this.writes.clear()
      return this.catchUp(store, model)
    }
    assert.ok(!isLost, `the feed refuses to resume from the lost version ${since}`)
    for (const change of changes) this.#take(change, model)
    assert.ok(changes.at(-1)?.endsBatch ?? true)
    // A merge may end meanwhile, but drops nothing after the newest write.
    if (since === 0) await collect(store.changes({ since: this.version }))
    const live = [...this.writes].filter(([, version]) => isLive(model.writeAt(version)))
    const expected = Array.from(model.entries, ([key, { version }]) => [key, version])
    assert.deepEqual(
      live.sort(byKey),
      expected.sort(byKey),
      `the feed from ${since} leads to the store's contents`,
    )
  }

  #take({ type, key, value, version, timestamp, expiresAt, endsBatch }, model) {
    const write = model.writeAt(version)
    assert.ok(write && version > this.version, `the feed has version ${version} once, in order`)
    const isMarker = type === 'delete' && expiresAt !== undefined
    assert.deepEqual(
      [key, value, timestamp, expiresAt],
      [write.key, isMarker ? undefined : write.value, write.timestamp, write.expiresAt],
    )
    assert.ok(endsBatch || !write.endsBatch)
    this.version = version
    if (type === 'put') this.writes.set(key, version)
    else this.writes.delete(key)
  }
}

export async function checkEverything(store, model, keys, now, random) {
  const { entries } = model
  checkEntries(store, entries, keys)
  await onceWritten(store, () => {
    checkAccounts(store)
    checkTombstones(store, model)
  })
  checkSize(store, model, now)
  checkCount(store, model, now, randomRange(keys, random))
  const inSub = pairsIn(entries, { prefix: '!s!' }).map(([key, value]) => [key.slice(3), value])
  assert.deepEqual([...store.sub('s').entries()], inSub, 'the entries of a sub-store')
  for (const key of keys) checkHistory(store, model, key, now, random)
  await checkRange(store, entries, keys, random)
  if (random.chance(0.5)) assert.deepEqual((await collect(store.scan())).sort(byKey), sortedPairs(entries))
  else await new Mirror().catchUp(store, model)
}
