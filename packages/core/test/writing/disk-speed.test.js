import { expect, test } from 'vitest'
import { DiskSpeed } from '../../src/log/disk-speed.ts'

test.each([
  ['one late write is put down to the scheduler', [0, 6], false],
  ['and so are late writes with a quick one between', [6, 0, 6], false],
  ['two late writes in a row mean a slow disk', [6, 6], true],
  ['and so does one that is very late', [0, 50], true],
  ['a quick write does not clear it at once', [50, 0], true],
  ['but quick writes for ten times as long do', [50, ...Array(500).fill(1)], false],
])('%s', (_, delaysMs, isSlow) => {
  let now = 0
  const speed = new DiskSpeed({ elapsed: () => now }, 4)
  for (const delayMs of delaysMs) {
    speed.noteStart()
    now += delayMs
    speed.noteEnd(0)
  }
  expect(speed.isSlow).toBe(isSlow)
})
