import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SEED } from '../../../test/support/seed.js'
import { IdMap } from '../src/partitions/id-map.js'

// A partition that is never merged stays while the ids run on, until a later one has its slot.
const anId = fc.tuple(fc.integer({ min: 1, max: 60 }), fc.nat(4)).map(([low, laps]) => low + 256 * laps)
const aChange = fc.oneof({ arbitrary: anId, weight: 8 }, fc.array(anId, { maxLength: 8 }))
const EVERY_ID = Array.from({ length: 60 + 256 * 4 }, (_, index) => index + 1)

test(`an IdMap answers as a Map does, though ids share slots and it grows (seed ${SEED})`, () => {
  const property = fc.property(fc.array(aChange, { maxLength: 300, size: 'max' }), (changes) => {
    const [map, model] = [new IdMap(), new Map()]
    changes.forEach((change, step) => {
      if (Array.isArray(change)) {
        map.deleteAll(change)
        for (const id of change) model.delete(id)
      } else {
        map.set(change, step)
        model.set(change, step)
      }
    })
    expect(EVERY_ID.map((id) => map.get(id))).toEqual(EVERY_ID.map((id) => model.get(id)))
    expect([...map.values()]).toEqual([...model.values()])
  })
  fc.assert(property, { seed: SEED })
})
