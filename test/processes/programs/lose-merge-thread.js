import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { open } from '../../../dist/index.mjs'
import { input, report, summaryOf } from './parent.js'

const { directory, moment, auto } = input
// The rate makes the merge report often, and it waits for each answer.
const db = await open(directory, { partitionSize: 16_384, merge: { auto, bytesPerSecond: 400_000 } })
const keepAlive = setInterval(() => {}, 1000)
const thread = once(process, 'worker').then(([worker]) => worker)
let endThread

if (moment === 'as it starts') void thread.then((worker) => worker.terminate())
else void thread.then((worker) => (endThread = () => worker.terminate()))

const failure = auto
  ? (await once(db, 'warning'))[0]
  : await db.merge({ onProgress: () => void endThread?.() }).catch((error) => error)
endThread = undefined
const strayFiles =
  readdirSync(directory).filter((name) => name.startsWith('values.')).length - db.stats().partitions.length
await db.put('after', 'written')
const [{ reclaimedBytes }] = auto ? await once(db, 'merge') : [await db.merge()]
report('recovered', {
  failure: summaryOf(failure),
  failures: db.stats().merge.failures,
  strayFiles,
  reclaimedBytes,
})
await db.close()
clearInterval(keepAlive)
