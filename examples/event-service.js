// An HTTP service that takes in events, and lists them a page at a time. Events are kept for 30 days, each tenant has a
// quota, and an event that is sent twice is stored once.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { open } from 'firkin'

const DAY = 24 * 60 * 60 * 1000
const RETENTION = 30 * DAY
const QUOTA = 6
const PAGE_SIZE = 2
const STATUS_OF = { FIRKIN_CONFLICT: 409, FIRKIN_INVALID_ARGUMENT: 400, FIRKIN_KEY_TOO_LARGE: 400 }

const directory = mkdtempSync(join(tmpdir(), 'firkin-events-'))
const db = await open(directory)
const events = db.sub('events')
await events.createIndex('byType', ['tenant', 'type', 'at'])
await events.createIndex('byRequest', ['tenant', 'request'], { unique: true })

/** When an event expires it leaves both indexes, and so frees its part of the quota. */
async function add(tenant, { type, request, at }) {
  const event = { tenant, type, request, at: new Date(at) }
  const ttl = event.at.getTime() + RETENTION - Date.now()
  if (typeof type !== 'string' || typeof request !== 'string' || !(ttl > 0)) return [400]
  return db.transaction((tx) => {
    const stored = tx.in(events)
    if (stored.index('byType').count({ prefix: [tenant] }) >= QUOTA) return [429]
    stored.put(randomUUID(), event, { ttl })
    return [201]
  })
}

/** Newest first. The cursor comes from the client, and cannot lead to another tenant's events. */
function list(tenant, query) {
  const { entries, cursor } = events.index('byType').page({
    prefix: [tenant, query.get('type')],
    reverse: true,
    limit: PAGE_SIZE,
    cursor: query.get('cursor'),
  })
  return [200, { events: entries.map(([, event]) => event), cursor }]
}

const server = createServer(async (request, response) => {
  let status, body
  try {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost')
    const tenant = pathname.slice(1)
    ;[status, body] =
      request.method === 'POST' ? await add(tenant, await json(request)) : list(tenant, searchParams)
  } catch (error) {
    status = error instanceof SyntaxError ? 400 : (STATUS_OF[error.code] ?? 500)
  }
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body ?? {}))
}).listen(0, '127.0.0.1')
await once(server, 'listening')

// The rest is a client.
const site = `http://127.0.0.1:${server.address().port}`

async function send(tenant, type, request, daysAgo) {
  const body = JSON.stringify({ type, request, at: Date.now() - daysAgo * DAY })
  return (await fetch(`${site}/${tenant}`, { method: 'POST', body })).status
}

async function pagesOf(tenant, type) {
  const pages = []
  for (let query = { type }; query;) {
    const { events, cursor } = await (await fetch(`${site}/${tenant}?${new URLSearchParams(query)}`)).json()
    pages.push(events.map(({ request }) => request).join(' '))
    query = cursor && { type, cursor }
  }
  return pages.join(' | ')
}

for (const daysAgo of [25, 5, 15, 20, 10]) await send('acme', 'paid', `r${daysAgo}`, daysAgo)
await send('globex', 'paid', 'r1', 1)
console.log(`The same request again: ${await send('acme', 'paid', 'r5', 5)}`)
console.log(
  `Up to the quota: ${await send('acme', 'sent', 'r0', 0)}, and past it: ${await send('acme', 'paid', 'r1', 1)}`,
)
console.log(`Paid: ${await pagesOf('acme', 'paid')}`)

// The example moves the clock, so that it need not wait.
const later = Date.now() + 12 * DAY
Date.now = () => later
console.log(`Twelve days later: ${await send('acme', 'paid', 'r1', 1)}`)
console.log(`Paid: ${await pagesOf('acme', 'paid')}`)

server.close().closeAllConnections()
await db.close()
rmSync(directory, { recursive: true })
