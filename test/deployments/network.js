import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished } from 'vitest'
import { eventually } from '../replication/scene.js'
import { startServer } from '../replication/servers.js'

const HOST = '127.0.0.1'
/** So that the leaf's clients reach the hub's JetStream without naming a domain. */
const SHARED_JETSTREAM = 'default_js_domain { "$G": "" }'
const SLICES_A_SECOND = 50

/** A way to an address that passes so many bytes a second in each direction, and counts them. */
export async function slowLink(address, bytesPerSecond) {
  const link = { bytes: 0, connections: 0 }
  const sliceBytes = bytesPerSecond / SLICES_A_SECOND
  const pass = async (from, to) => {
    from.on('error', () => {})
    for await (const data of from) {
      for (let at = 0; at < data.length; at += sliceBytes) {
        const slice = data.subarray(at, at + sliceBytes)
        await sleep((1000 * slice.length) / bytesPerSecond)
        link.bytes += slice.length
        to.write(slice)
      }
    }
  }
  const proxy = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: HOST, port: Number(address.split(':')[1]), noDelay: true })
    const end = () => [near, far].forEach((socket) => socket.destroy())
    link.connections++
    Promise.race([pass(near, far), pass(far, near)]).then(end, end)
  })
  onTestFinished(() => void proxy.close())
  await once(proxy.listen(0, HOST), 'listening')
  return Object.assign(link, { address: `${HOST}:${proxy.address().port}` })
}

/** A server with JetStream, and a leaf node without, whose link to it is `link`. */
export async function hubAndLeaf({ bytesPerSecond = 1e9, leafSettings = '' } = {}) {
  const hub = await startServer(
    'hub',
    `leafnodes { listen: "${HOST}:-1", no_advertise: true }\n${SHARED_JETSTREAM}`,
  )
  const link = await slowLink(/leafnode connections on ([\d.:]+)/.exec(hub.log)[1], bytesPerSecond)
  const remote = `leafnodes { remotes [{ url: "nats://${link.address}" }] }`
  const leaf = await startServer('leaf', `${remote}\n${SHARED_JETSTREAM}\n${leafSettings}`, false)
  await eventually(() => expect(leaf.log).toContain('Leafnode connection created'))
  return { hub, leaf, link }
}
