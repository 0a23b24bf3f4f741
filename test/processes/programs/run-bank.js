import { setTimeout as sleep } from 'node:timers/promises'
import { open } from '../../../dist/index.mjs'
import { transfer } from '../bank.js'
import { input, listen, report } from './parent.js'

const db = await open(input.directory, { partitionSize: 8192 })
db.on('merge', ({ partitionsMerged }) => partitionsMerged > 0 && report('merged'))

listen(async ({ backUpTo }) => {
  const expected = { version: db.version, entries: [...db.entries()] }
  report('backed up', { expected, result: await db.backup(backUpTo) })
})

for (let group = 0; ; group++) {
  await Promise.all(Array.from({ length: 10 }, () => db.transaction(transfer)))
  report('acknowledged', { transfers: db.get('transfers') })
  if (group % 50 === 49 && !db.stats().merge.running) void db.merge()
  await sleep(1)
}
