// node session-regenerator.js DIRECTORY. For each generation that its parent sends, it tries to put a new one in its place.
import { randomUUID } from 'node:crypto'
import { FirkinSessionStore } from '../../dist/session.mjs'

const store = new FirkinSessionStore(process.argv[2])
process.on('message', (expected) => {
  const generation = randomUUID()
  const session = { cookie: {}, __fastifySessionMetadata: { generation } }
  store.compareAndSet('id', expected, session, (error) => process.send(error?.code ?? generation))
})
process.on('disconnect', () => process.exit())
store.get('id', () => process.send('ready'))
