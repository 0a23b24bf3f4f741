// A rate limit for each client and for all together. Each is a counter that expires with its window.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { open } from 'firkin'

const WINDOW = 60 * 60 * 1000
const CLIENT_LIMIT = 100
const TOTAL_LIMIT = 250

const directory = mkdtempSync(join(tmpdir(), 'firkin-rates-'))
const db = await open(directory)
const clients = db.sub('clients', { ttl: WINDOW })

/** Resolves to whether the request may go ahead. A window starts with its first request, which alone sets the `ttl`. */
async function admit(client) {
  if ((await clients.increment(client)) > CLIENT_LIMIT) return false
  return (await db.increment('total', 1, { ttl: WINDOW })) <= TOTAL_LIMIT
}

for (const client of ['ada', 'grace', 'edsger']) {
  const answers = await Promise.all(Array.from({ length: 150 }, () => admit(client)))
  console.log(`${client}: ${answers.filter(Boolean).length} of ${answers.length} requests admitted`)
}
console.log('Requests:', JSON.stringify(Object.fromEntries(clients.entries())))

await db.close()
rmSync(directory, { recursive: true })
