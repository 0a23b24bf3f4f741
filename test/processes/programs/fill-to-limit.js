import assert from 'node:assert/strict'
import { open } from '../../../dist/index.mjs'
import { input, report, summaryOf } from './parent.js'

const { directory, options, writes, valueSize } = input
const db = await open(directory, options)
const warnings = []
db.on('warning', (warning) => warnings.push(summaryOf(warning)))
const resolved = new Map()
const failures = []

for (let index = 0; index < writes;) {
  const group = Array.from({ length: 1 + (index % 7) }, () => [
    `key:${index % input.keys}`,
    `${index++}:`.padEnd(valueSize, '.'),
  ])
  const results = await Promise.allSettled(group.map(([key, value]) => db.put(key, value)))
  results.forEach(({ reason }, rank) =>
    reason ? failures.push(summaryOf(reason)) : resolved.set(...group[rank]),
  )
  for (const [key] of group) assert.equal(db.get(key), resolved.get(key))
}
if (input.merges) await db.merge().catch((error) => failures.push(summaryOf(error)))
assert.deepEqual(new Map(db.entries()), resolved)
await db.close()
report('closed', { resolved: [...resolved], failures, warnings })
