import assert from 'node:assert/strict'
import { INDEX_FILE } from '../support/index-files.js'
import { Random } from '../support/seed.js'
import { SimulatedClock } from './clock.js'
import { noteUse } from './coverage.js'
import { SimulatedDisk } from './disk.js'
import {
  AS_STORED,
  FirkinError,
  openIn,
  repairIn,
  restoreIn,
  runTask,
  transferablesOf,
  verifyIn,
} from './engine.js'
import { Keystreams } from './keystreams.js'

export const STORE = '/data/store'
const START_TIME = Date.UTC(2030, 0, 1)

/** Whether an error or a warning says that an index file cannot be used. */
export const isRebuild = ({ message }) => INDEX_FILE.test(message) && /^\S+ cannot be used/.test(message)

/** Limits at which a few keys fill a table or a segment, so that every history flushes and compacts runs. */
export function tinyIndex(random) {
  return {
    checkedIndexBytes: random.pick([0, Infinity]),
    // At 32 every key has a segment of its own, which is slow to simulate.
    segmentBytes: random.chance(0.12) ? 32 : random.pick([2048, Infinity]),
    smallRunEntries: random.pick([0, 0, 8]),
    inlineEntries: random.pick([0, 16, Infinity]),
    maxTableBytes: random.pick([400, 800, 1400]),
    maxKeyCacheBytes: random.pick([0, 1024, Infinity]),
  }
}

/** For a store with more than a few keys, where a segment for each would take minutes to simulate. */
export function widenSegments({ thresholds }) {
  thresholds.segmentBytes = Math.max(thresholds.segmentBytes, 2048)
}

/** Keeps a store's warnings for the process that opened it, and notes what it uses. */
export function watched(store, options, { warnings }) {
  noteUse('encryption', Boolean(options.encryptionKey))
  noteUse('compression', Boolean(options.compression))
  noteUse('history', Boolean(options.history))
  store.on('merge', ({ partitionsMerged }) => noteUse('merges', partitionsMerged > 0))
  return store.on('warning', (warning) => warnings.push(warning))
}

/** As piscina does, it takes from the caller the memory that a task can hand over. */
export function simulatedWorkers({ clock, fs }) {
  return {
    run(task, pace) {
      const sent = structuredClone(task, { transfer: transferablesOf(task) })
      return clock.later(() => runTask(fs, sent, (bytes) => clock.later(() => pace(bytes), 1)), 1)
    },
    close: async () => {},
  }
}

/** One process on a simulated machine. It is Firkin's whole `Environment`: merges run on it too. */
export class Machine {
  warnings = []
  #locks = new Map()
  #exitHooks = new Set()

  constructor(seed, { root, time = START_TIME, platform } = {}) {
    this.random = new Random(seed)
    this.thresholds = {
      ...tinyIndex(this.random),
      reservedVersions: 24,
      // At 0, every write counts as slow, and so all but the first go through the thread pool.
      slowWriteMs: seed % 3 === 0 ? 0 : 4,
      // A simulated sync is slow at 1, so syncs overlap. At Infinity, those of a lone writer move to the main thread.
      slowSyncMs: seed % 4 < 2 ? 1 : Infinity,
      maxUnwrittenBytes: seed % 2 === 0 ? 8192 : Infinity,
    }
    this.clock = new SimulatedClock(this.random, time)
    this.fs = new SimulatedDisk(this.clock, root, platform)
  }

  /** From now on its stores have this key, and what it and its successors write must use no keystream twice. */
  encrypt(encryptionKey, keystreams = new Keystreams()) {
    Object.assign(this, { encryptionKey, keystreams })
    this.fs.onWrite = (...write) => keystreams.note(...write)
    return this
  }

  randomBytes(length) {
    return Buffer.from(Array.from({ length }, () => this.random.below(256)))
  }

  async lock(directory, site) {
    const inode = this.fs.inodeAt(site?.route ?? directory)
    if (this.#locks.has(inode)) throw new FirkinError('FIRKIN_LOCKED', `${directory} is locked.`)
    this.#locks.set(inode, directory)
    return async () => void this.#locks.delete(inode)
  }

  atExit(callback) {
    this.#exitHooks.add(callback)
    return () => this.#exitHooks.delete(callback)
  }

  /** As `process.exit()`: the hooks run, and nothing after them. */
  exit() {
    for (const hook of this.#exitHooks) hook()
    this.clock.stop()
  }

  workers() {
    return simulatedWorkers(this)
  }

  async open(options, directory = STORE) {
    options = { encryptionKey: this.encryptionKey ?? null, maxBytes: AS_STORED, ...options }
    return watched(await openIn(this, directory, options), options, this)
  }

  verify(directory = STORE) {
    return verifyIn(this, directory, { encryptionKey: this.encryptionKey })
  }

  restore(source, directory) {
    return restoreIn(this, source, directory, { encryptionKey: this.encryptionKey })
  }

  repair(directory = STORE) {
    return repairIn(this, directory, { encryptionKey: this.encryptionKey })
  }

  /** The next process, if this one were killed now: it finds all that was written, and as much of it unsynced. */
  afterKill(seed) {
    return this.#successor(seed, this.fs.root.copy())
  }

  /** The next process, if the power failed now. */
  afterPowerCut(seed) {
    const random = new Random(seed)
    const survival = random.pick([0, 0.3, 0.5, 0.7, 0.95])
    return this.#successor(seed, this.fs.root.afterPowerCut(random, survival, this.fs.platform === 'win32'))
  }

  /** For when every store is closed. */
  assertTidy() {
    assert.ifError(this.fs.misuse)
    this.keystreams?.assertFresh()
    assert.deepEqual(
      Array.from(this.fs.descriptors.values(), ({ path }) => path),
      [],
      'every file is closed',
    )
    assert.deepEqual([...this.#locks.values()], [], 'every lock is released')
  }

  #successor(seed, root) {
    const next = new Machine(seed, { root, time: this.clock.time, platform: this.fs.platform })
    return this.encryptionKey ? next.encrypt(this.encryptionKey, this.keystreams) : next
  }
}
