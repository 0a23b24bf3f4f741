// A job queue that several processes share. Jobs wait in the order in which they are due, and one that is claimed comes due
// again unless it is finished.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { open } from 'firkin'

const LEASE = 30_000
const JOBS_AT_ONCE = 16
const MAILING = 300

const isHelper = process.argv.length > 2
const directory = isHelper ? process.argv[2] : mkdtempSync(join(tmpdir(), 'firkin-jobs-'))
const db = await open(directory, { shared: true })
const waiting = db.sub('waiting', { keyEncoding: 'tuple' })
const results = db.sub('results', { ttl: 24 * 60 * 60 * 1000 })

/** The example's own clock, so that it need not wait. */
let now = 0

function add(job, delay = 0) {
  return db.transaction((tx) => {
    const id = tx.increment('last id')
    tx.in(waiting).put([now + delay, id], job)
    return id
  })
}

/** Moves the first jobs that are due to the end of their lease. Of all the workers in all processes, one gets each. */
function claim(limit) {
  return db.transaction((tx) => {
    const queue = tx.in(waiting)
    return Array.from(queue.entries({ lt: [now + 1], limit }), ([key, job]) => {
      const leased = [now + LEASE, key[1]]
      queue.delete(key)
      queue.put(leased, job)
      return { key: leased, job }
    })
  })
}

function run({ key, job }) {
  return db.batch([
    { type: 'delete', sub: waiting, key },
    { type: 'put', sub: results, key: `${key[1]}`, value: `sent to ${job.to}` },
  ])
}

/** Resolves to how many jobs it has done, once none is due. All claims want the same keys, so few large ones do best. */
async function drain() {
  let done = 0
  for (let claimed; (claimed = await claim(JOBS_AT_ONCE)).length > 0; done += claimed.length)
    await Promise.all(claimed.map(run))
  return done
}

if (isHelper) {
  process.send('ready')
  ;[now] = await once(process, 'message')
  process.send(await drain())
  await db.close()
  process.disconnect()
} else {
  const first = await add({ to: 'Ada' })
  await add({ to: 'Grace' })
  await add({ to: 'Edsger' })
  await add({ to: 'Barbara' }, 60_000)

  console.log(`A worker claims the job for ${(await claim(1))[0].job.to}, and dies.`)
  for (now of [0, LEASE, 60_000]) {
    await drain()
    console.log(`At ${now / 1000} s: ${results.count()} done, ${waiting.count()} waiting`)
  }
  console.log(`Job ${first}: ${await results.take(`${first}`)}; then ${await results.take(`${first}`)}`)

  const helper = fork(fileURLToPath(import.meta.url), [directory])
  const [isReady, hasEnded] = [once(helper, 'message'), once(helper, 'exit')]
  await Promise.all(Array.from({ length: MAILING }, (_, rank) => add({ to: `reader ${rank}` })))
  await isReady
  helper.send(now)
  const [own, [others]] = await Promise.all([drain(), once(helper, 'message')])
  console.log(`Two processes do ${own + others} of ${MAILING} more jobs, and leave ${waiting.count()}.`)

  await hasEnded
  await db.close()
  rmSync(directory, { recursive: true })
}
