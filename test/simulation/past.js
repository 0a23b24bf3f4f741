// Compares snapshots and backups of the past with the states that the model's writes went through.
import assert from 'node:assert/strict'
import { PassThrough } from 'node:stream'
import { isDeepStrictEqual } from 'node:util'
import { checkEntries, checkRange } from './checks.js'
import { entryOf } from './model.js'

/** How many pasts have been compared, and how many refused, in this process. */
export const tally = { snapshots: 0, backups: 0, refused: 0 }

/** The past is exact or refused, and is not refused while the history should have all of it. */
export async function checkPast(store, model, keys, now, random) {
  const point = randomPoint(store, model, now, random)
  const snapshot = unlessGone(() => store.snapshot(point), point, model, now)
  if (!snapshot) return
  const entries = stateAt(point, model, now, snapshot, keys)
  checkEntries(snapshot, entries, keys)
  await checkRange(snapshot, entries, keys, random)
  snapshot.close()
  tally.snapshots++
}

/** Backs a past up while writes go on, to a directory or through an archive, and opens the copy after a power cut. */
export async function backUpPast(scenario, directory) {
  const { store, machine, keys, random } = scenario
  const [model, now] = [scenario.model.copy(), machine.clock.time]
  const point = randomPoint(store, model, now, random)
  const snapshot = unlessGone(() => store.snapshot(point), point, model, now)
  if (!snapshot) return assert.rejects(store.backup(directory, point), { code: 'FIRKIN_VERSION_GONE' })
  const entries = stateAt(point, model, now, snapshot, keys)
  snapshot.close()

  const stream = random.chance(0.5) && new PassThrough()
  const copying = Promise.all([
    store.backup(stream || directory, point),
    stream && machine.restore(stream, directory),
  ])
  await scenario.writes.burst()
  await copying
  const next = machine.afterPowerCut(snapshot.version)
  assert.deepEqual((await next.verify(directory)).problems, [])
  // At the earliest of times, no key has expired since.
  next.clock.time = 1
  const copy = await next.open({}, directory)
  assert.equal(copy.version, snapshot.version)
  checkEntries(copy, entries, keys)
  assert.equal(copy.size, entries.size)
  await copy.close()
  tally.backups++
}

function randomPoint(store, model, now, random) {
  const write = random.pick(model.writes.slice(random.pick([0, -3, -10, -40])))
  if (random.chance(0.5)) return { atVersion: Math.min(write?.version ?? 0, store.version) }
  const time = random.pick([write?.timestamp, write?.timestamp, write?.expiresAt]) ?? now
  return { atTime: Math.min(now, time + random.pick([-1, 0, 0, 1, 500])) }
}

function unlessGone(take, point, model, now) {
  try {
    return take()
  } catch (error) {
    if (error.code !== 'FIRKIN_VERSION_GONE') throw error
    assert.ok(!isOwed(point, model, now), `the store at ${JSON.stringify(point)} is kept (${error.message})`)
    tally.refused++
  }
}

function keptWritesOf(model) {
  return model.writes.filter(({ undone }) => !undone)
}

/** Checks that a snapshot's version goes with its point, and returns the entries that the store had then. */
function stateAt({ atVersion, atTime }, model, now, snapshot, keys) {
  const { version } = snapshot
  const what = `${JSON.stringify({ atVersion, atTime })} gives version ${version}`
  const writes = keptWritesOf(model)
  const before = writes.filter((write) => write.version <= version)
  const [last, later] = [before.at(-1), writes.slice(before.length)]
  assert.ok(version === 0 || last?.version === version, `${what}, which is a write's`)
  assert.ok(!last || last.endsBatch || last.clears, `${what}, which ends a batch`)
  const newest = [...new Map(before.map((write) => [write.key, write])).values()]
  const entriesAt = (time) =>
    new Map(
      newest
        .filter((write) => write.value !== undefined && !(write.expiresAt <= time))
        .map((write) => [write.key, write]),
    )

  if (atTime !== undefined) {
    assert.ok(!(last?.timestamp > atTime) && !(later[0]?.timestamp <= atTime), `${what}, the last by then`)
    return entriesAt(atTime)
  }
  assert.ok(
    version <= atVersion && !later.some((write) => write.endsBatch && write.version <= atVersion),
    what,
  )
  const first = Math.max(last?.timestamp ?? 0, now - model.history.age)
  if (isOwed({ atVersion }, model, now)) return entriesAt(first)
  // Where the history has lost keys that expired, it shows a later one of the states that had this version.
  const deadlines = newest
    .map(({ expiresAt }) => expiresAt)
    .filter((time) => time > first && !(time > later[0]?.timestamp))
  const isShown = (entries) =>
    keys.every((key) => isDeepStrictEqual(snapshot.getEntry(key), entryOf(entries.get(key))))
  return deadlines.map(entriesAt).find(isShown) ?? entriesAt(first)
}

/** Whether all that the history may ever have dropped was over well before the point. */
function isOwed({ atVersion, atTime }, model, now) {
  if (!model.history || model.writes.some((write) => write.undone && write.version === atVersion))
    return false
  const writes = keptWritesOf(model)
  const last = writes.findLast(
    (write) => write.endsBatch && (write.version <= atVersion || write.timestamp <= atTime),
  )
  if (!last || last.timestamp + model.history.age <= now || last.timestamp <= model.lastTimeWithoutHistory)
    return false
  return writes.every((write, rank) => {
    const isInOrder =
      write.version <= last.version
        ? write.timestamp <= last.timestamp
        : !(write.timestamp <= atTime) && write.timestamp >= last.timestamp
    if (!isInOrder || !(write.forfeit || write.outlived)) return isInOrder
    const successor = writes.find((other, at) => at > rank && other.key === write.key)
    const absentSince = write.value === undefined ? write.timestamp : (write.expiresAt ?? 0)
    return absentSince < last.timestamp && (successor ?? write).version <= last.version
  })
}
