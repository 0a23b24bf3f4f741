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
const WORKERS = 16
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

/** Moves the first job that is due to the end of its lease. Of all the workers in all processes, one gets it. */
function claim() {
  return db.transaction((tx) => {
    const queue = tx.in(waiting)
    for (const [key, job] of queue.entries({ lt: [now + 1], limit: 1 })) {
      const leased = [now + LEASE, key[1]]
      queue.delete(key)
      queue.put(leased, job)
      return { key: leased, job }
    }
  })
}

/** Resolves to how many jobs it has done, once none is due. */
async function work() {
  let done = 0
  for (let claimed; (claimed = await claim()); done++) {
    const { key, job } = claimed
    await db.batch([
      { type: 'delete', sub: waiting, key },
      { type: 'put', sub: results, key: `${key[1]}`, value: `sent to ${job.to}` },
    ])
  }
  return done
}

async function drain() {
  const counts = await Promise.all(Array.from({ length: WORKERS }, work))
  return counts.reduce((sum, count) => sum + count)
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

  console.log(`A worker claims the job for ${(await claim()).job.to}, and dies.`)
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
