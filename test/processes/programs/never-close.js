import { open } from '../../../dist/index.mjs'
import { input } from './parent.js'

const { directory, ending } = input
const db = await open(directory, { syncInterval: 2 ** 30, partitionSize: 4096 })

function churn() {
  return Promise.all(
    Array.from({ length: 400 }, (_, index) => db.put(`churn:${index % 100}`, 'x'.repeat(100))),
  )
}

function putAndExit() {
  void db.put('k', 'kept')
  process.exit(0)
}

const endings = {
  'an awaited put': () => db.put('k', 'kept'),
  'a put that is not awaited': () => void db.put('k', 'kept'),
  'a put with a ttl': () => db.put('k', 'kept', { ttl: 3_600_000 }),
  'a put and process.exit': () => db.put('k', 'kept').then(() => process.exit(0)),
  'process.exit before the put resolves': putAndExit,
  async 'process.exit under fake timers'() {
    const { default: fakeTimers } = await import('@sinonjs/fake-timers')
    fakeTimers.install()
    await db.put('k', 'replaced')
    putAndExit()
  },
  'a put from an exit listener': () => process.on('exit', () => void db.put('k', 'kept')),
  'a merge': () =>
    churn()
      .then(() => db.merge())
      .then(() => db.put('k', 'kept')),
  async 'an open snapshot, iterator and follower'() {
    await db.put('k', 'kept')
    const follower = await open(directory, { readOnly: true, follow: true })
    globalThis.held = [db.snapshot(), db.entries(), follower]
  },
  async 'an automatic merge under way'() {
    await Promise.all([churn(), db.put('k', 'kept')])
    const hasBegun = ({ running, completed }) => running || completed > 0
    while (!hasBegun(db.stats().merge)) await new Promise((resolve) => setTimeout(resolve, 5))
  },
}

await endings[ending]()
