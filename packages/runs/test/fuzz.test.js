// A CRC only shows that a sector is as it was written. These sectors have sound CRCs, and were written wrong.
import { readFileSync, writeFileSync } from 'node:fs'
import { compactLayers, IndexEntry, layoutOf, NodeReader, RunCursor, SEGMENT_FILES } from '@firkin/runs'
import { expect, test } from 'vitest'
import { forgeSector } from '../../../test/support/index-files.js'
import { Random, SEED } from '../../../test/support/seed.js'
import { find, KEY_KINDS, randomEntries, Shelf, spanOf, times } from './runs.js'

/** Far more than a sound run of this size needs. A reader that went round in a circle would load sectors all the way. */
const MAX_LOADS = 50_000
const RULES = { versions: 3, ageMs: Infinity, now: 0, version: 0, mayForget: true }

/** A file that is truncated first may be synced as it closes. */
const overwrite = (path, bytes) => writeFileSync(path, bytes, { flag: 'r+' })

/** Every way in which a store reads a run. */
function readsOf(run, probes) {
  const atEach = (reverse, use) => () => {
    const cursor = new RunCursor(run, reverse)
    for (const probe of probes) if (cursor.seek(spanOf(probe))) use(cursor)
  }
  const readAll = (reverse, from) => {
    const [cursor, entry] = [new RunCursor(run, reverse), new IndexEntry()]
    for (let isThere = cursor.seek(spanOf(from)); isThere; isThere = cursor.step()) {
      cursor.read(entry)
      if (cursor.keySize < 1) expect.unreachable('A key lacks the byte of its space.')
    }
  }
  const sweep = ({ deadlines, keys }) => {
    const leaf = new NodeReader()
    for (let item = deadlines.rankOf(1); deadlines.read(item).time < Infinity; item++) {
      leaf.load(keys, deadlines.leaf, true)
      leaf.readEntry(leaf.count - 1, new IndexEntry())
    }
  }
  return [
    () => probes.map((probe) => find(run, probe)),
    () => probes.map((probe) => run.weightBefore(spanOf(probe))),
    () => readAll(false, ''),
    () => readAll(true, '\xff'.repeat(20)),
    atEach(false, (cursor) => cursor.keyAhead(50)),
    atEach(true, (cursor) => cursor.keyAhead(50)),
    atEach(false, (cursor) => cursor.skipWhile(() => true)),
    () => run.segments.forEach(sweep),
  ]
}

test.each(Object.entries(KEY_KINDS))(
  `a forged run with keys of %s gives an answer or FIRKIN_CORRUPT, and soon (seed ${SEED}) @long`,
  async (_, drawKey) => {
    const [random, shelf] = [new Random(SEED), new Shelf()]
    const outcomes = { answered: 0, refused: 0 }
    for (let round = 0; round < 20; round++) {
      const entries = randomEntries(random, drawKey, random.pick([3, 40, 100]))
      const segments = shelf.write(entries, random.pick([8192, Infinity]))
      for (let trial = 0; trial < 40; trial++) {
        const [segment, file] = [random.pick(segments), SEGMENT_FILES[+random.chance(0.05)]]
        const path = shelf.pathOf(segment, file)
        const sound = readFileSync(path)
        const forged = Buffer.from(sound)
        do forgeSector(random, forged, layoutOf(segment, file).token)
        while (random.chance(0.5))
        overwrite(path, forged)

        let loads = 0
        const run = shelf.open(segments, () => ++loads > MAX_LOADS && expect.unreachable('It does not end.'))
        const layers = { tables: [], runs: [segments], rules: RULES, stepEntries: 1000 }
        const compact = () =>
          compactLayers(shelf.folder, layers, shelf.output(), async () => ++loads < MAX_LOADS)
        const probes = times(6, () => random.pick(entries).key)
        for (const read of [...readsOf(run, probes), ...(trial % 4 === 0 ? [compact] : [])]) {
          loads = 0
          try {
            await read()
            outcomes.answered++
          } catch (error) {
            if (error.code !== 'FIRKIN_CORRUPT') throw error
            outcomes.refused++
          }
        }
        overwrite(path, sound)
      }
    }
    expect(Math.min(outcomes.answered, outcomes.refused)).toBeGreaterThan(50)
  },
)
