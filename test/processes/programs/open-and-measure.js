import { open } from '../../../dist/index.mjs'
import { input, report } from './parent.js'

// The system's own figure for the peak includes the parent's memory at the fork.
let peakBytes = 0
const measure = () => (peakBytes = Math.max(peakBytes, process.memoryUsage.rss()))
setInterval(measure, 1).unref()

const db = await open(input.directory, { merge: { auto: false } })
const values = [...db.values()]
report('opened', { values, recovery: db.recovery, peakBytes: measure() })
await db.close()
