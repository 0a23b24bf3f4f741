// Opens, uses and closes a thousand stores in memory, and prints what is left of them.
import { setImmediate } from 'node:timers/promises'
import { open } from '../../../../dist/index.mjs'
import { engines } from '../../../../test/simulation/engine.js'

const left = { threads: 0 }
process.on('worker', () => left.threads++)
const contexts = []
const exitListeners = process.listenerCount('exit')

async function use(merges) {
  const db = await open(':memory:')
  await db.put('key', 'first')
  await db.put('key', 'second', { ttl: 60_000 })
  if (merges) await db.merge()
  contexts.push(new WeakRef(engines.get(db).context))
  await db.close()
}

for (let count = 0; count < 1000; count++) await use(count % 100 === 50)
for (let round = 0; round < 3; round++) {
  await setImmediate()
  globalThis.gc()
}
left.exitListeners = process.listenerCount('exit') - exitListeners
left.reachableStores = contexts.filter((context) => context.deref()).length
left.bufferBytes = process.memoryUsage().arrayBuffers
console.log(JSON.stringify(left))
