import { join } from 'node:path'
import { MemoryFileSystem, nodeFileSystem } from '@firkin/files'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../test/support/scratch.js'
import { Random, SEED } from '../../../test/support/seed.js'

/** Writes, cuts and reads at random, and returns all that it has seen. */
function exercise(fs, path) {
  const random = new Random(SEED)
  const file = fs.open(path, 'create')
  const place = () =>
    random.pick([0, 1, 2, 3]) * 16_384 + random.pick([0, 0, 1, 16_383, random.below(16_384)])
  const seen = []
  for (let step = 0; step < 300; step++) {
    const bytes = Buffer.alloc(3 + place(), `step ${step}`)
    if (step === 150) fs.removeNow(path)
    if (random.chance(0.2)) fs.truncate(file, place())
    else if (random.chance(0.4)) fs.write(file, bytes, 2, bytes.length - 2, place())
    else seen.push(fs.read(file, bytes, 2, bytes.length - 2, place()), bytes.toString('latin1'))
    seen.push(fs.size(file))
  }
  fs.close(file)
  return seen
}

test(`a file in memory reads as one on the disk does, also once it is removed (seed ${SEED})`, () => {
  const inMemory = exercise(new MemoryFileSystem('here', () => undefined), join('here', 'file'))
  const onDisk = exercise(nodeFileSystem, join(scratchDirectory(), 'file'))
  expect(inMemory.findIndex((seen, index) => seen !== onDisk[index])).toBe(-1)
})
