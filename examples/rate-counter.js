// A rate limit for each client and for all together. A transaction checks and raises both counters as one write.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { open } from 'firkin'

const WINDOW = 60 * 60 * 1000
const CLIENT_LIMIT = 100
const TOTAL_LIMIT = 250

const directory = mkdtempSync(join(tmpdir(), 'firkin-rates-'))
const db = await open(directory)

/** Resolves to whether the request may go ahead. A window starts with its first request, and then expires. */
function admit(client) {
  return db.transaction((tx) => {
    const counters = [
      { key: `client:${client}`, limit: CLIENT_LIMIT },
      { key: 'total', limit: TOTAL_LIMIT },
    ]
    if (counters.some(({ key, limit }) => (tx.get(key) ?? 0) >= limit)) return false
    for (const { key } of counters) {
      const entry = tx.getEntry(key)
      const ttl = entry ? Math.max(1, entry.expiresAt - Date.now()) : WINDOW
      tx.put(key, (entry?.value ?? 0) + 1, { ttl })
    }
    return true
  })
}

for (const client of ['ada', 'grace', 'edsger']) {
  const answers = await Promise.all(Array.from({ length: 150 }, () => admit(client)))
  console.log(`${client}: ${answers.filter(Boolean).length} of ${answers.length} requests admitted`)
}
console.log('Counters:', JSON.stringify(Object.fromEntries(db.entries())))

await db.close()
rmSync(directory, { recursive: true })
