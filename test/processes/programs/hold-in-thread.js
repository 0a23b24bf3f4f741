import { parentPort, workerData } from 'node:worker_threads'
import { open } from '../../../dist/index.mjs'

try {
  const db = await open(workerData)
  await db.put('holder', 'a thread')
  parentPort.on('message', () => db.close()).postMessage('opened')
} catch (error) {
  parentPort.postMessage(error.code)
}
