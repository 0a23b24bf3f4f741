// Uses one adapter with whichever version of its library is installed, and prints what came of it.
const ADAPTERS = {
  async keyv() {
    const library = require('keyv')
    const Keyv = library.Keyv ?? library
    const keyv = new Keyv({ store: new (require('firkin/keyv').KeyvFirkin)('keyv-store') })
    await keyv.set('key', 'value')
    console.log(await keyv.get('key'))
    await keyv.disconnect()
  },
  level: async () => require('firkin/level'),
  jetstream() {
    // A connection that was never made: its class is all that matters.
    const connection = Object.create(require('nats/lib/nats-base-client/nats').NatsConnectionImpl.prototype)
    return require('firkin/jetstream').replicate('replica', { connection, stream: 'changes' })
  },
}

process.on('warning', ({ message }) => console.log(message))
ADAPTERS[process.argv[2]]().catch(({ message }) => console.log(message))
