// Prints the package files that importing Firkin has loaded. The debugger sees both kinds of module.
import { Session } from 'node:inspector'
import 'firkin'

const session = new Session()
session.connect()
session.on('Debugger.scriptParsed', ({ params: { url } }) => {
  if (url.includes('/node_modules/')) console.log(url.split('/node_modules/').at(-1))
})
session.post('Debugger.enable')
session.disconnect()
