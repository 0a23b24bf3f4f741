// Tries to take one name after another under a unique index, until it is told where to stop. Each outcome is reported.
import { writeSync } from 'node:fs'
import { open } from '../../../dist/index.mjs'
import { input, listen } from './parent.js'

const report = (event, fields) => writeSync(1, `${JSON.stringify({ event, ...fields })}\n`)
const db = await open(input.directory, { shared: true, sync: false, partitionSize: 64 * 1024 })
// On a busy machine an owner may be silent for seconds, which is no fault.
db.on('warning', ({ message }) => /not answered/.test(message) || report('warning', { message }))
await db.createIndex('name', ['name'], { unique: true })

let isStopping = false
listen(() => (isStopping = true))

/** All racers go for the first name that is free, so they meet at each. */
while (!isStopping) {
  const name = db.index('name').count()
  const key = `${process.pid}/${name}`
  const put = name % 2 === 0 ? db.put(key, { name }) : db.transaction((tx) => tx.put(key, { name }))
  const outcome = await put.catch(({ code }) => code)
  report('tried', { key, outcome, ...db.stats().shared })
  await new Promise((resolve) => setTimeout(resolve, 1))
}
await db.close()
process.exit()
