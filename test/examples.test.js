import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'

async function linesOf(example) {
  const path = fileURLToPath(new URL(`../examples/${example}.js`, import.meta.url))
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [path])
  expect(stderr).toBe('')
  return stdout.trimEnd().split('\n')
}

test('the session store keeps a session over a restart, and ends one that idles', async () => {
  expect(await linesOf('sessions')).toEqual([
    'Ada: visit 1 by Ada',
    'Grace, after idling: please log in',
    'Ada, after a restart: visit 2 by Ada',
    'Ada, after logging out: please log in',
  ])
})

test('the rate counter admits exactly as many requests as its limits allow', async () => {
  expect(await linesOf('rate-counter')).toEqual([
    'ada: 100 of 150 requests admitted',
    'grace: 100 of 150 requests admitted',
    'edsger: 50 of 150 requests admitted',
    'Requests: {"ada":150,"edsger":150,"grace":150}',
  ])
})

test('the audit trail shows every version after a merge', async () => {
  expect(await linesOf('audit-trail')).toEqual([
    'The contract, newest first:',
    '  version 4: withdrawn',
    '  version 3: signed by Edsger',
    '  version 1: drafted by Ada',
    'At the audit it was signed.',
    'Every change, in order:',
    '  version 1: put 5cc89fef',
    '  version 2: put 7c7c88fd',
    '  version 3: put 5cc89fef',
    '  version 4: delete 5cc89fef',
  ])
})

test('the job queue does each job once it is due, and one again whose worker died', async () => {
  expect(await linesOf('job-queue')).toEqual([
    'A worker claims the job for Ada, and dies.',
    'At 0 s: 2 done, 2 waiting',
    'At 30 s: 3 done, 1 waiting',
    'At 60 s: 4 done, 0 waiting',
    'Job 1: sent to Ada; then undefined',
    'Two processes do 300 of 300 more jobs, and leave 0.',
  ])
})

test('the event service refuses repeats, keeps a quota, and pages without holes as events expire', async () => {
  expect(await linesOf('event-service')).toEqual([
    'The same request again: 409',
    'Up to the quota: 201, and past it: 429',
    'Paid: r5 r10 | r15 r20 | r25',
    'Twelve days later: 201',
    'Paid: r1 r5 | r10 r15',
  ])
})

test("the time series keeps each device's readings apart, and in order", async () => {
  expect(await linesOf('time-series')).toEqual([
    'Latest from pump-1: 179 litres at 02:59',
    "60 of 360 readings are its second hour's",
    '  from 00:00: 1770 litres',
    '  from 01:00: 5370 litres',
    '  from 02:00: 8970 litres',
  ])
})
