// A job queue. Jobs wait in the order in which they are due, and one that is claimed comes due again unless it is finished.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { open } from 'firkin'

const LEASE = 30_000

const directory = mkdtempSync(join(tmpdir(), 'firkin-jobs-'))
const db = await open(directory)
const waiting = db.sub('waiting', { keyEncoding: 'tuple' })
const results = db.sub('results', { ttl: 24 * 60 * 60 * 1000 })

/** The example's own clock, so that it need not wait. */
let now = 0

async function add(job, delay = 0) {
  const id = await db.increment('last id')
  await waiting.put([now + delay, id], job)
  return id
}

/** Moves the first job that is due to the end of its lease. Of many workers, one gets it. */
async function claim() {
  for (const key of waiting.keys({ lt: [now + 1] })) {
    const claimed = await db.transaction((tx) => {
      const job = tx.in(waiting).get(key)
      if (!job) return undefined
      const leased = [now + LEASE, key[1]]
      tx.in(waiting).delete(key)
      tx.in(waiting).put(leased, job)
      return { key: leased, job }
    })
    if (claimed) return claimed
  }
}

async function work() {
  for (let claimed; (claimed = await claim());) {
    const { key, job } = claimed
    await db.batch([
      { type: 'delete', sub: waiting, key },
      { type: 'put', sub: results, key: `${key[1]}`, value: `sent to ${job.to}` },
    ])
  }
}

const first = await add({ to: 'Ada' })
await add({ to: 'Grace' })
await add({ to: 'Edsger' })
await add({ to: 'Barbara' }, 60_000)

console.log(`A worker claims the job for ${(await claim()).job.to}, and dies.`)
for (now of [0, LEASE, 60_000]) {
  await Promise.all([work(), work()])
  console.log(`At ${now / 1000} s: ${results.count()} done, ${waiting.count()} waiting`)
}
console.log(`Job ${first}: ${await results.take(`${first}`)}; then ${await results.take(`${first}`)}`)

await db.close()
rmSync(directory, { recursive: true })
