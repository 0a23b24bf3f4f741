// Runs a program in a cluster's worker. Then two more workers open one store, and print what came of it.
import cluster from 'node:cluster'
import { once } from 'node:events'
import { mkdtempSync } from 'node:fs'
import { open } from 'firkin'

if (cluster.isPrimary) {
  const [code] = await once(cluster.fork(), 'exit')
  if (code !== 0) process.exit(1)
  const STORE = mkdtempSync('store-')
  const outcomes = []
  while (outcomes.length < 2) outcomes.push((await once(cluster.fork({ STORE }), 'message'))[0])
  console.log(`two workers: ${outcomes.join(', ')}`)
  cluster.disconnect()
} else if (process.env.STORE) {
  const opened = (db) => {
    process.on('disconnect', () => db.close())
    return 'opened'
  }
  process.send(await open(process.env.STORE).then(opened, (error) => error.code))
} else {
  await import(`./${process.argv[2]}`)
  cluster.worker.disconnect()
}
