import { createRequire } from 'node:module'
import * as firkin from '@firkin/core'
import { expect, onTestFinished, test, vi } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'

const tour = createRequire(import.meta.url)('../../../../test/package/app/tour.cjs')

test("a store works under Vitest's fake timers, and leaves nothing on them", async () => {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  await tour(firkin, scratchDirectory(), (ms) => vi.setSystemTime(Date.now() + ms))
  expect(vi.getTimerCount()).toBe(0)
})
