// Becomes another user, fills a partition of a store, counts its turn there, and then waits to be killed.
import { open } from '../../../dist/index.mjs'
import { input, listen, report, summaryOf } from './parent.js'

const { directory, user, group, shared } = input
process.umask(0o077)
process.setgroups([group])
process.setgid(user)
process.setuid(user)

try {
  const db = await open(directory, { shared, partitionSize: 65_536, merge: { auto: false } })
  await Promise.all(Array.from({ length: 100 }, () => db.put('filler', Buffer.alloc(1000))))
  const turns = await db.increment('turns')
  report('worked', { turns, isOwner: db.stats().shared?.isOwner })
} catch (error) {
  report('worked', summaryOf(error))
}
listen()
