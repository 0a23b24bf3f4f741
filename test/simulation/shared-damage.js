// An owner, a guest and two readers, one of which follows, on a store whose index files are damaged again and again.
import assert from 'node:assert/strict'
import { harmIndex, unlessRebuilding, untilRight } from './index-damage.js'
import { isRebuild } from './machine.js'
import { Site } from './site.js'
import { labelled } from './sweeps.js'

const KEYS = Array.from({ length: 24 }, (_, index) => `k${index}`.padEnd(3, '-')).sort()
const OPTIONS = { partitionSize: 4096 }
const READER = { shared: false, readOnly: true }

/** Each makes one call, and changes the model once that has resolved. */
const WRITES = [
  async (store, model, key, value) => (await store.put(key, value)) && model.set(key, value),
  async (store, model, key, value) => (await store.put(key, value)) && model.set(key, value),
  async (store, model, key) => assert.equal(await store.delete(key), model.delete(key)),
  async (store, model, key, value) => {
    const keys = KEYS.filter((other) => other >= key).slice(0, 5)
    await store.batch(keys.map((key) => ({ type: 'put', key, value })))
    for (const key of keys) model.set(key, value)
  },
  async (store, model, key) => {
    assert.equal(await store.take(key), model.get(key))
    model.delete(key)
  },
]

async function checkReads(store, model, from) {
  await store.refresh()
  const present = KEYS.filter((key) => model.has(key))
  for (const key of KEYS) assert.equal(store.get(key), model.get(key), `the value of ${key}`)
  assert.deepEqual([...store.keys()], present)
  assert.deepEqual(
    [store.size, store.count({ gte: from })],
    [present.length, present.filter((key) => key >= from).length],
  )
}

/** Resolves to how many calls of each handle failed for the damage. */
export function damageSharedIndex(seed, rounds = 4) {
  return labelled(`Damage to a shared index with seed ${seed}`, async () => {
    const site = new Site(seed)
    const { random } = site
    if (seed % 4 === 1) site.encrypt(Buffer.alloc(32, seed))
    const open = (options) => {
      const process = site.start()
      // Whatever is in memory hides the damage.
      Object.assign(process.thresholds, { checkedIndexBytes: 0, maxKeyCacheBytes: random.pick([0, 0, 1024]) })
      return site.ends(process.open(options), 'an open')
    }
    const options = { ...OPTIONS, history: seed % 3 === 0 && { versions: 2 } }
    const model = new Map()
    const failures = { owner: 0, guest: 0, follower: 0, reader: 0 }
    let count = 0
    const write = (store) =>
      site.ends(random.pick(WRITES)(store, model, random.pick(KEYS), `${++count}`.padEnd(100)))

    for (let round = 0; round < rounds; round++) {
      const first = await open(options)
      for (let left = 10; left > 0; left--) await untilRight(site, () => write(first))
      await site.ends(first.close(), 'a close')
      const handles = {
        owner: await open(options),
        guest: await open(options),
        follower: await open({ ...READER, follow: true }),
        reader: await open({ ...READER, follow: false }),
      }
      await site.clock.idle(50)
      harmIndex(site.owner.fs, handles.owner, random)
      for (let left = 10; left > 0; left--) {
        const role = random.pick(Object.keys(handles))
        const writes = ['owner', 'guest'].includes(role) && random.chance(0.6)
        const call = () =>
          writes ? write(handles[role]) : checkReads(handles[role], model, random.pick(KEYS))
        if (!(await unlessRebuilding(call))) failures[role]++
        if (random.chance(0.3)) await site.clock.idle(random.below(30))
      }
      if (random.chance(0.3)) {
        site.owner.kill()
        delete handles.owner
        await untilRight(site, () => write(handles.guest))
      }
      for (const store of Object.values(handles))
        await untilRight(site, () => checkReads(store, model, KEYS[9]))
      await site.ends(Promise.all(Object.values(handles).map((store) => store.close())), 'a close')
    }
    const warnings = site.processes.flatMap(({ isDead, warnings }) => (isDead ? [] : warnings))
    assert.deepEqual(
      warnings.filter((warning) => !isRebuild(warning)),
      [],
    )
    site.assertTidy()
    return failures
  })
}
