// A session store. A session ends by itself unless it is used, and its memory and disk come back unasked.
import { randomUUID } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { open } from 'firkin'

const HALF_AN_HOUR = 30 * 60 * 1000

const directory = mkdtempSync(join(tmpdir(), 'firkin-sessions-'))
let db = await open(directory)

async function logIn(user, idleLimit = HALF_AN_HOUR) {
  const id = randomUUID()
  await db.put(id, { user, idleLimit, visits: 0 }, { ttl: idleLimit })
  return id
}

/** Each visit pushes the deadline back. Nothing is awaited between the get and the put, so no logout is undone. */
async function visit(id) {
  const session = db.get(id)
  if (!session) return 'please log in'
  session.visits++
  await db.put(id, session, { ttl: session.idleLimit })
  return `visit ${session.visits} by ${session.user}`
}

const ada = await logIn('Ada')
const grace = await logIn('Grace', 50)
console.log('Ada:', await visit(ada))

await sleep(100)
console.log('Grace, after idling:', await visit(grace))

await db.close()
db = await open(directory)
console.log('Ada, after a restart:', await visit(ada))

await db.delete(ada)
console.log('Ada, after logging out:', await visit(ada))

await db.close()
rmSync(directory, { recursive: true })
