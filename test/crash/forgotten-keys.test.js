// Merges can drop all of a key's later records while an old tombstone of it stays in a partition that is mostly live.
import { describe, expect, test } from 'vitest'
import { fill, loseIndex, newMachine, replace, text } from '../simulation/fixtures.js'

const AGE_MS = 1000
const OPTIONS = { partitionSize: 4096, history: { age: AGE_MS } }
const GONE = expect.objectContaining({ code: 'FIRKIN_VERSION_GONE' })

/** Resolves to a moment at which "k" had a value, after the deletion that is all that the disk still has of it. */
async function leaveOldTombstone(machine) {
  const store = await machine.open(OPTIONS)
  const putAlone = async (key) => {
    machine.clock.time += 10
    await store.put(key, text(key, 5000))
    return { time: machine.clock.time, version: store.version }
  }
  await putAlone('k')
  await store.delete('k')
  await fill(store, 8)
  const held = await putAlone('k')
  machine.clock.time += 10
  await store.delete('k')
  await putAlone('last')
  machine.clock.time += AGE_MS
  await machine.clock.idle(5000)
  await store.put('last', 'small')
  await machine.clock.idle(5000)

  const feed = []
  for await (const { key, type, version } of store.changes({ since: 0 }))
    if (key === 'k') feed.push([type, version])
  expect(feed).toEqual([['delete', 2]])
  return { store, held }
}

const REBUILDS = {
  'a backup': async (machine, store) => {
    await store.backup('/backup')
    return machine.open({}, '/backup')
  },
  'a store that lost its index': async (machine, store) => {
    await store.close()
    loseIndex(machine)
    return machine.open(OPTIONS)
  },
  'a reader without an index': async (machine, store) => {
    await store.close()
    loseIndex(machine)
    return machine.open({ readOnly: true })
  },
  'a repaired store': async (machine, store) => {
    await store.close()
    replace(machine, 'manifest')
    await machine.repair()
    return machine.open(OPTIONS)
  },
}

describe('an old tombstone that outlasts the later records of its key', () => {
  test.each(Object.keys(REBUILDS))('does not make %s say that the key was absent', async (kind) => {
    const machine = newMachine()
    const { store, held } = await leaveOldTombstone(machine)
    const rebuilt = await REBUILDS[kind](machine, store)
    expect(() => rebuilt.get('k', { atTime: held.time })).toThrow(GONE)
    expect(() => rebuilt.get('k', { atVersion: held.version })).toThrow(GONE)
    expect(rebuilt.get('k', { atTime: machine.clock.time })).toBeUndefined()
  })

  test('does not become the history of a write that follows a rebuild', async () => {
    const machine = newMachine()
    const { store, held } = await leaveOldTombstone(machine)
    const rebuilt = await REBUILDS['a store that lost its index'](machine, store)
    await rebuilt.put('k', 'again')
    expect(rebuilt.history('k').map(({ value }) => value)).toEqual(['again'])
    expect(() => rebuilt.get('k', { atTime: held.time })).toThrow(GONE)
  })
})
