// One history of calls and faults is run twice, on the owner of a shared store and on a guest. All that the caller sees
// must be the same, and every call must end: its own, and those of a bystander in another process.
import assert from 'node:assert/strict'
import { Random } from '../support/seed.js'
import { NO_ROOM, Site } from './site.js'
import { labelled } from './sweeps.js'

const KEYS = ['k0', 'k1', 'k2', 'k3']
const RANGE = { prefix: 'k' }
const TTL_MS = 1000
/** Long enough for the background sync, and for the owner to tell its guests what it knows. */
const QUIET_MS = 300

function valueOf(random) {
  const text = String(random.below(1000)).padEnd(random.below(200), '.')
  return random.pick([text, random.below(100), Buffer.from(text), { text, list: [{ text }] }])
}

const put = (store, key, random) =>
  store.put(key, valueOf(random), random.chance(0.4) ? { ttl: TTL_MS } : undefined)

/** The writes that every read of one key shows at once. */
const PLAIN = {
  put,
  delete: (store, key) => store.delete(key),
  batch: (store, key, random) =>
    store.batch([
      { type: 'put', key, value: valueOf(random) },
      { type: 'delete', key: random.pick(KEYS) },
    ]),
  take: (store, key) => store.take(key),
  clear: (store, key) => store.clear({ gte: key, lt: 'l' }),
  'refused put': (store, key) => store.put(key, () => {}),
}

/** The calls that read before they write, if they write at all. */
const READING = {
  touch: (store, key) => store.touch(key, TTL_MS),
  increment: (store, key) => store.increment(key),
  'put if absent': (store, key, random) => store.put(key, valueOf(random), { ifVersion: 0 }),
  'transaction that lists': (store) => store.transaction(() => [...store.keys(RANGE)]),
  'transaction that moves'(store, key, random) {
    const to = random.pick(KEYS)
    return store.transaction((tx) => tx.has(key) && tx.put(to, tx.get(key)) && tx.delete(key))
  },
}

const ANY = { ...PLAIN, ...READING }

/** Versions are left out: they skip by the number of writes that were undone, and a guest never sends some of those. */
function readKey(store, key, now) {
  const strip = (entry) => entry && { ...entry, version: undefined }
  return {
    get: store.get(key),
    withOptions: store.get(key, { atVersion: undefined }),
    atTime: unlessGone(() => store.get(key, { atTime: now })),
    entry: strip(store.getEntry(key)),
    has: store.has(key),
    history: store.history(key).map(strip),
  }
}

/** Whether the past of a deleted key is known to be absent, or just not kept, depends on when a sweep has run. */
function unlessGone(read) {
  try {
    return read()
  } catch (error) {
    if (error.code !== 'FIRKIN_VERSION_GONE') throw error
  }
}

class Run {
  /** What the caller saw, as `[what, value]`. */
  log = []

  constructor(seed) {
    this.site = new Site(seed)
    this.random = new Random(seed)
    this.options = { partitionSize: 8192, merge: { auto: false }, history: seed % 2 === 0 && { versions: 2 } }
  }

  async start(role) {
    const { site, options } = this
    this.owner = await site.start().open(options)
    const guest = await site.start().open(options)
    ;[this.store, this.bystander] = role === 'owner' ? [this.owner, guest] : [guest, this.owner]
  }

  call(calls) {
    const { store, random } = this
    const [name, key] = [random.pick(Object.keys(calls)), random.pick(KEYS)]
    return this.outcomeOf(`${name} ${key}`, calls[name](store, key, random))
  }

  outcomeOf(what, call) {
    return call.then(
      (result) => [what, { result }],
      ({ code }) => [what, { code }],
    )
  }

  some(calls) {
    return Array.from({ length: 1 + this.random.below(5) }, () => this.call(calls))
  }

  async settle(outcomes) {
    return this.site.ends(Promise.all(outcomes), 'every call')
  }

  async record(outcomes) {
    this.log.push(...(await this.settle(outcomes)))
  }

  read() {
    const { store, site } = this
    for (const key of KEYS) this.log.push([`reads of ${key}`, readKey(store, key, site.clock.time)])
    return this.outcomeOf('getMany', store.getMany(KEYS))
  }

  /** A call behind a failed write may have a reason of its own to reject, and which it gives is a matter of timing. */
  async failWrites() {
    const first = this.outcomeOf('put', put(this.store, this.random.pick(KEYS), this.random))
    const [failed] = await this.settle([first, ...this.some(ANY), ...this.some(ANY)])
    assert.deepEqual(failed, ['put', { code: 'FIRKIN_IO' }])
  }
}

const STEPS = {
  async 'plain writes, and reads before they resolve'(run) {
    await run.record([...run.some(PLAIN), run.read()])
  },
  async 'any calls, beside a bystander'(run) {
    await run.record([...run.some(ANY), run.outcomeOf('bystander', run.bystander.increment('other'))])
  },
  async 'one write fails'(run) {
    await run.site.clock.idle(QUIET_MS)
    run.site.owner.failNext('write', 'EIO')
    await run.failWrites()
    await run.record([
      run.outcomeOf(
        'count',
        run.store.transaction(() => run.store.count(RANGE)),
      ),
    ])
  },
  async 'the disk is full'(run) {
    const { site, store } = run
    site.full = NO_ROOM
    await run.failWrites()
    for (const call of [
      () => store.delete('absent'),
      () => store.transaction(() => store.count(RANGE)),
      () => store.take('absent'),
    ])
      await run.record([run.outcomeOf('a call that writes nothing', call())])
    site.full = undefined
  },
  async 'time passes'(run) {
    run.site.clock.time += 0.6 * TTL_MS
  },
  async "the owner's clock leaps ahead, and is put back"(run) {
    const { site, owner, store } = run
    for (const skewMs of [10 * TTL_MS, 0]) {
      site.owner.skewMs = skewMs
      owner.snapshot().close()
    }
    await run.record([
      run.outcomeOf(
        'gets',
        store.transaction((tx) => KEYS.map((key) => tx.get(key))),
      ),
    ])
    await site.clock.idle(QUIET_MS)
  },
}

async function logOf(seed, role, length) {
  const run = new Run(seed)
  const { site, random, log } = run
  await run.start(role)
  for (let step = 0; step < length; step++) {
    const names = Object.keys(STEPS)
    const name = random.pick([...names, ...names.slice(0, 2), ...names.slice(0, 2)])
    log.push([`step ${step}`, name])
    await STEPS[name](run)
    await run.record([run.read()])
    log.push(['entries', [...run.store.entries(RANGE)]])
  }
  await site.clock.idle(QUIET_MS)
  log.push(['has counted syncs', run.store.stats().sync.count > 0])
  await site.ends(Promise.all([run.store.close(), run.bystander.close()]), 'a close')
  site.assertTidy()
  return log
}

export function compareOwnerAndGuest(seed, length = 40) {
  return labelled(`An owner and a guest with seed ${seed}`, async () => {
    const [owner, guest] = [await logOf(seed, 'owner', length), await logOf(seed, 'guest', length)]
    let step
    for (const [rank, seen] of owner.entries()) {
      if (seen[0].startsWith('step')) step = seen.join(': ')
      assert.deepEqual({ step, seen: guest[rank] }, { step, seen })
    }
  })
}
