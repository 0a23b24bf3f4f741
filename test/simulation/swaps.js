// Takes an open store's path from it, and puts another store there.
import assert from 'node:assert/strict'
import { checkEntries, collect } from './checks.js'
import { DirectoryInode, LinkInode } from './inodes.js'
import { isRebuild, STORE } from './machine.js'

const ASIDE = '/data/aside'
const STRANGER = '/data/stranger'
/** Longer than a call waits for a thread. No check can stop one that was made before the files were touched. */
const COPYING_MS = 20

/** What each does to the path, given the other store's directory. Resolves to whether that store is there now. */
const SWAPS = {
  relink({ fs }) {
    fs.put(STORE, new LinkInode(STRANGER))
    return true
  },
  move({ fs }) {
    move(fs, STORE, ASIDE)
    return false
  },
  replace({ fs }) {
    move(fs, STORE, ASIDE)
    move(fs, STRANGER, STORE)
    return true
  },
  remove({ fs }) {
    empty(fs)
    fs.put(STORE, undefined)
    return false
  },
  /** As `rm store/*`, and then `cp`. */
  async refill({ fs, clock }, stranger) {
    empty(fs)
    await clock.idle(COPYING_MS)
    for (const [name, file] of stranger.current) fs.put(`${STORE}/${name}`, file)
    return true
  },
  /** As `rsync --inplace --delete`, which writes into the files that are there. */
  async overwrite({ fs, clock }, stranger) {
    fs.inodeAt(`${STORE}/manifest`).truncate(0)
    fs.pause()
    await clock.idle(COPYING_MS)
    for (const [name, { current }] of stranger.current) {
      const file = fs.inodeAt(`${STORE}/${name}`)
      file?.truncate(0)
      file?.write(current, 0)
      if (!file) fs.replace(`${STORE}/${name}`, current)
    }
    for (const name of fs.names(STORE)) if (!stranger.current.has(name)) fs.put(`${STORE}/${name}`, undefined)
    return true
  },
}

export const SWAP_KINDS = Object.keys(SWAPS)

/** Ends with the store back at its path, and open again. */
export async function swapDirectory(scenario, kind = scenario.random.pick(SWAP_KINDS)) {
  const { machine, random } = scenario
  const { fs } = machine
  const theirs = await makeStranger(scenario)
  const stranger = fs.inodeAt(STRANGER)
  const image = imageOf(stranger)
  if (kind === 'relink') await reopenThroughLink(scenario)
  // After this write, the other store is not simply what this one became.
  await scenario.writes.probe()
  await scenario.thawAll()
  await scenario.sync()
  const reader = await machine.open({ readOnly: true, follow: false })
  const feed = reader.changes({ since: reader.version, live: true })
  if (random.chance(0.6)) await scenario.merge()
  await machine.clock.idle(random.below(12))

  const own = fs.inodeAt(STORE)
  const rescued = own.copy()
  // Without a path through a descriptor, a directory that has moved cannot be found again.
  const goesOn = kind === 'relink' || (fs.platform === 'linux' && ['move', 'replace'].includes(kind))
  scenario.hasFaults = !goesOn
  const isTaken = await SWAPS[kind](machine, stranger)
  fs.pause()
  await (goesOn ? checkGoesOn(scenario) : checkFails(scenario))
  await (isTaken ? checkTakenUp(reader, feed, theirs) : checkAbandoned(reader))
  await reader.close()
  // A store that was still loading its index finds the other's bytes in it, and says so.
  if (kind === 'overwrite') machine.warnings = machine.warnings.filter((warning) => !isRebuild(warning))
  // So does a reader that follows, if it looks while the path has no store, or the manifest is half copied.
  const isHalfCopied = ({ code, file }) =>
    kind === 'overwrite' && code === 'FIRKIN_CORRUPT' && file === 'manifest'
  machine.warnings = machine.warnings.filter(
    (each) => each.code !== 'FIRKIN_NOT_A_STORE' && !isHalfCopied(each),
  )
  await scenario.close()
  scenario.hasFaults = false

  if (isTaken) assert.deepEqual(imageOf(fs.inodeAt(STORE)), image, `${kind}: the other store is as it was`)
  for (const path of [ASIDE, STRANGER]) fs.put(path, undefined)
  fs.put(STORE, goesOn ? own : rescued)
  await scenario.open('resolved')
  await scenario.checkEverything()
}

/** A new store with the same keys, or a copy of this one that has then gone its own way. Resolves to its entries. */
async function makeStranger({ machine, random, keys, settings }) {
  const { fs } = machine
  fs.put(STRANGER, random.chance(0.5) ? fs.inodeAt(STORE).copy() : new DirectoryInode())
  const store = await machine.open(settings, STRANGER)
  await store.clear()
  for (const key of keys) await store.put(Buffer.from(key), 'theirs'.repeat(1 + random.below(60)))
  if (random.chance(0.5)) await store.merge()
  const entries = [...store.entries()]
  await store.close()
  return entries
}

async function reopenThroughLink(scenario) {
  const { fs } = scenario.machine
  await scenario.close()
  move(fs, STORE, ASIDE)
  fs.put(STORE, new LinkInode(ASIDE))
  await scenario.open('resolved')
}

async function checkGoesOn(scenario) {
  for (let burst = 0; burst < 4; burst++) await scenario.writes.burst()
  await scenario.merge()
  await scenario.sync()
  await scenario.checkEverything()
}

async function checkFails({ store, model, keys, random }) {
  for (const key of keys) {
    try {
      checkEntries(store, model, [key])
    } catch (error) {
      expectDisplaced(error)
    }
  }
  for (const { value } of await collect(store.changes()).catch((error) => expectDisplaced(error) && []))
    assert.ok(!String(value).startsWith('theirs'), "a feed has none of the other store's writes")
  if (random.chance(0.3)) await store.merge().catch(expectDisplaced)
  if (random.chance(0.7)) await assert.rejects(store.sync(), expectDisplaced)
  if (random.chance(0.7)) await assert.rejects(store.put('lost', 1, { sync: true }), expectDisplaced)
  await assert.rejects(store.close(), expectDisplaced)
}

function expectDisplaced(error) {
  if (error.code !== 'FIRKIN_IO' || error.cause.code !== 'ESTALE') throw error
  return true
}

async function checkTakenUp(reader, feed, theirs) {
  await reader.refresh()
  assert.deepEqual([...reader.entries()], theirs, 'a reader has all of the other store, and no more')
  await assert.rejects(feed.next(), { code: 'FIRKIN_VERSION_GONE' })
}

async function checkAbandoned(reader) {
  await assert.rejects(reader.refresh(), { code: 'FIRKIN_NOT_A_STORE' })
  assert.equal([...reader.values()].length, [...reader.keys()].length, 'a reader can still read what it had')
}

function move(fs, from, to) {
  fs.put(to, fs.inodeAt(from))
  fs.put(from, undefined)
}

function empty(fs) {
  for (const name of fs.names(STORE)) fs.put(`${STORE}/${name}`, undefined)
}

function imageOf(directory) {
  return Object.fromEntries(Array.from(directory.current, ([name, file]) => [name, file.current]))
}
