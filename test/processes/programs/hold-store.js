import { open } from '../../../dist/index.mjs'
import { input, listen, report, summaryOf } from './parent.js'

let db

const commands = {
  async open() {
    try {
      db = await open(input.directory)
    } catch (error) {
      return report('refused', summaryOf(error))
    }
    await db.put('holder', process.pid, { ttl: input.ttl })
    report('opened', { entry: db.getEntry('holder') })
  },
  async close() {
    await db.close()
    report('closed')
  },
}

listen((command) => commands[command]())
report('ready')
