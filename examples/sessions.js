// A session store. A session ends by itself unless it is used, and its memory and disk come back unasked.
import { randomUUID } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { open } from 'firkin'

const HALF_AN_HOUR = 30 * 60 * 1000

const directory = mkdtempSync(join(tmpdir(), 'firkin-sessions-'))
let db, sessions

async function start() {
  db = await open(directory)
  sessions = db.sub('sessions', { ttl: HALF_AN_HOUR })
}

async function logIn(user, idleLimit) {
  const id = randomUUID()
  await sessions.put(id, { user, idleLimit }, { ttl: idleLimit })
  return id
}

/** Each visit pushes the deadline back. `touch` brings no key back, so no logout is undone. */
async function visit(id) {
  const session = sessions.get(id)
  if (!session) return 'please log in'
  await sessions.touch(id, session.idleLimit ?? HALF_AN_HOUR)
  return `visit ${await db.sub('visits').increment(session.user)} by ${session.user}`
}

await start()
const ada = await logIn('Ada')
const grace = await logIn('Grace', 50)
console.log('Ada:', await visit(ada))

await sleep(100)
console.log('Grace, after idling:', await visit(grace))

await db.close()
await start()
console.log('Ada, after a restart:', await visit(ada))

await sessions.delete(ada)
console.log('Ada, after logging out:', await visit(ada))

await db.close()
rmSync(directory, { recursive: true })
