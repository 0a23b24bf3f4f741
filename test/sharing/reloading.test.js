// What a follower keeps when it moves to a newer checkpoint.
import { describe, expect, test } from 'vitest'
import { STORE } from '../simulation/machine.js'
import { Site } from '../simulation/site.js'
import { indexOf } from './scene.js'

const KEYS = Array.from({ length: 300 }, (_, index) => `key ${index}`)
const FOLLOWERS = [
  ['a guest', {}],
  ['a reader', { readOnly: true }],
]

/** An owner with `KEYS`, and a follower that has read them all. `reload` returns once it has the owner's next checkpoint. */
async function stageWarm(followerOptions, putOptions) {
  const site = new Site(1)
  const join = async (options) => {
    const process = site.start()
    Object.assign(process.thresholds, {
      maxTableBytes: 8192,
      maxKeyCacheBytes: Infinity,
      segmentBytes: Infinity,
      checkedIndexBytes: 0,
    })
    const store = await process.open({ sync: false, merge: { auto: false }, ...options })
    return Object.assign(store, { process })
  }
  const owner = await join()
  await owner.batch(KEYS.map((key) => ({ type: 'put', key, value: key.padEnd(100), ...putOptions })))
  await site.clock.idle(200)
  const follower = await join(followerOptions)
  for (const key of KEYS) follower.get(key)
  let fillers = 0
  const reload = async () => {
    for (const index = indexOf(follower); indexOf(follower) === index; await site.clock.idle(30)) {
      expect(fillers, 'the follower reloads').toBeLessThan(1000)
      await owner.batch(
        Array.from({ length: 10 }, () => ({ type: 'put', key: `filler ${fillers++}`, value: 0 })),
      )
      await follower.refresh()
    }
  }
  return { owner, follower, reload }
}

describe.each(FOLLOWERS)('%s that has moved to a newer checkpoint', (_, options) => {
  test('reads no file for the keys and values that it had cached', async () => {
    const { follower, reload } = await stageWarm(options)
    await reload()
    await reload()
    const reads = []
    follower.process.onCall = (operation, path) =>
      void (/(keys|hashtable|values)\./.test(path) && reads.push(path))
    expect(KEYS.map((key) => follower.get(key))).toEqual(KEYS.map((key) => key.padEnd(100)))
    expect(reads).toEqual([])
  })

  test('finds what a merge has moved, and not what it has dropped', async () => {
    const { owner, follower, reload } = await stageWarm(options)
    await owner.batch(KEYS.slice(100).map((key) => ({ type: 'delete', key })))
    await owner.merge()
    await reload()
    await owner.batch(KEYS.slice(50, 150).map((key) => ({ type: 'put', key, value: 'new' })))
    await follower.refresh()
    expect(KEYS.map((key) => follower.get(key))).toEqual(KEYS.map((key) => owner.get(key)))
    expect(follower.size).toBe(owner.size)
  })

  test.each([
    ['owner', 10_000],
    ['follower', 10_000],
    ['follower', 0],
  ])(
    'counts a key out once that only the %s had swept, with its clock then %d ms ahead',
    async (name, skewMs) => {
      const { owner, follower, reload } = await stageWarm(options, { ttl: 5000 })
      const sweeper = { owner, follower }[name]
      sweeper.process.skewMs = 10_000
      expect(sweeper.size).toBe(0)
      sweeper.process.skewMs = skewMs
      await reload()
      owner.process.skewMs = follower.process.skewMs = 10_000
      await owner.put(KEYS[0], 'new')
      await follower.refresh()
      expect([follower.size, follower.count({ prefix: 'key' })]).toEqual([owner.size, 1])
    },
  )
})

test('an index whose cache was dropped still finds the keys that are in no run', async () => {
  const process = new Site(1).start()
  Object.assign(process.thresholds, { maxTableBytes: Infinity, maxKeyCacheBytes: Infinity })
  const store = await process.open({ sync: false })
  await store.batch(KEYS.map((key) => ({ type: 'put', key, value: key })))
  indexOf(store).dropCache()
  indexOf(store).shareOutMemory()
  expect(KEYS.map((key) => store.get(key))).toEqual(KEYS)
})

test.each(FOLLOWERS)(
  '%s passes over a stray that is removed just after it was listed',
  async (_, options) => {
    const site = new Site(1)
    const owner = await site.start().open({ partitionSize: 4096, merge: { auto: false } })
    const process = site.start()
    const follower = await process.open(options)
    const stray = `${STORE}/values.999`
    process.fs.replace(stray, Buffer.alloc(0))
    let removals = 0
    process.onCall = (operation, path) => {
      if (operation !== 'open' || !path.endsWith('values.999')) return
      removals++
      process.fs.replace(stray, undefined)
    }
    for (const key of ['first', 'second']) await owner.put(key, key.padEnd(3000))
    await follower.refresh()
    expect([follower.has('second'), removals, process.warnings]).toEqual([true, 1, []])
  },
)
