import { open } from '../../../dist/index.mjs'
import { input, report } from './parent.js'

const db = await open(input.directory, { merge: { auto: false } })
const values = [...db.values()]
report('opened', { values, recovery: db.recovery, peakBytes: 1024 * process.resourceUsage().maxRSS })
await db.close()
