// A writer under load or a replica, in a process of its own so that it can be killed. It reports over IPC.
import { setTimeout } from 'node:timers/promises'
import { connect } from '@nats-io/transport-node'
import { open } from '../../dist/index.mjs'
import { publish, replicate } from '../../dist/jetstream.mjs'

const { role, directory, stream, connectionOptions } = JSON.parse(process.argv[2])
const connection = await connect(connectionOptions)
const store = { partitionSize: 1 << 20 }
process.on('disconnect', () => process.exit())

if (role === 'writer') {
  const db = (await open(directory, store)).on('warning', () => {})
  const publisher = await publish(db, { connection, stream, replicas: 3 })
  const padding = 'v'.repeat(100)
  for (let round = (db.get('round') ?? 0) + 1; ; round++) {
    await db.batch([
      ...Array.from({ length: 50 }, (_, key) => ({ type: 'put', key: `hot${key}`, value: [round, padding] })),
      { type: 'put', key: `round${round}`, value: round },
      { type: 'put', key: 'round', value: round },
    ])
    void publisher.waitFor(db.version).then(() => process.send(round))
    await setTimeout(5)
  }
} else {
  const replica = await replicate(directory, { connection, stream, store })
  replica.store.on('warning', () => {})
  for (;;) {
    await replica.waitFor(replica.version + 1).catch((error) => {
      if (error.code !== 'FIRKIN_VERSION_GONE') throw error
      return setTimeout(5)
    })
    const round = replica.store.get('round')
    if (replica.store.get('hot0')?.[0] !== round) throw new Error(`Round ${round} is only half there.`)
    process.send(round ?? 0)
  }
}
