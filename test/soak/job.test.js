import { expect, onTestFinished, test } from 'vitest'
import { Job } from './job.js'

const PATIENT_MS = 100_000

test.each([
  ['fails', 'wrong answer 7', PATIENT_MS],
  ['crashes', 'nobody caught this', PATIENT_MS],
  ['dies', 'ended with', PATIENT_MS],
  ['waits', 'nothing is left to happen', PATIENT_MS],
  ['spins', 'no end after', 300],
])(
  'a seed that %s is a failure, and the soak goes on with the next @long',
  async (kind, message, limitMs) => {
    const job = new Job(new URL('mishaps.js', import.meta.url), limitMs)
    onTestFinished(() => job.stop())
    expect(await job.run(kind, 7)).toEqual({ error: expect.stringContaining(message) })
    job.limitMs = PATIENT_MS
    expect([await job.run('passes', 8), await job.run('passes', 9)]).toEqual([{ count: 8 }, { count: 9 }])
  },
)
