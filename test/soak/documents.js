// Fuzzes the decoder of documents: node test/soak/documents.js [--minutes 10] [--seed N]
import { randomInt } from 'node:crypto'
import { parseArgs } from 'node:util'
import { DocumentFuzzer } from '../damage/document-fuzzer.js'

const { values } = parseArgs({ options: { minutes: { type: 'string' }, seed: { type: 'string' } } })
const seed = Number(values.seed ?? randomInt(2 ** 31))
/** Of the processor's time, so that a busy machine does not shorten the run. */
const microseconds = 60e6 * Number(values.minutes ?? 10)
console.log(`Seed ${seed}`)

// Most inputs are refused, and a stack trace costs more than decoding. A failure prints its input.
Error.stackTraceLimit = 0
const fuzzer = new DocumentFuzzer(seed)
while (process.cpuUsage().user < microseconds) for (let count = 0; count < 1000; count++) fuzzer.step()
const peak = Math.round(process.resourceUsage().maxRSS / 1024)
console.log(
  `${fuzzer.inputs} inputs, of which ${fuzzer.decoded} decoded and the rest were refused. Peak memory: ${peak} MiB.`,
)
