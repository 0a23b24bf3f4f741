/**
 * The sockets of the writer's lock. Node reports much of what happens to one through `process.nextTick`, which a test
 * may have faked, so nothing here waits for an event alone.
 */
import { connect, createServer, type Server, type Socket } from 'node:net'
import { relative } from 'node:path'
import { after, delay, errnoOf } from '@firkin/record'

/** A longer one is silently cut, at 104 or 108 bytes. */
const MAX_ADDRESS_BYTES = 100
const LISTEN_PATIENCE_MS = 1000

/** Whether a socket there can be reached whatever the working directory. */
export function hasAddress(path: string): boolean {
  return Buffer.byteLength(path) <= MAX_ADDRESS_BYTES
}

/** To be used at once, since it may depend on the working directory. */
export function addressOf(path: string): string {
  if (hasAddress(path)) return path
  const nearby = `./${relative('.', path)}`
  if (hasAddress(nearby)) return nearby
  throw new Error('the path is too long for a socket: use a shorter one, or one nearer the working directory')
}

/** By default the server hangs up on whoever calls. It does not keep the process alive. */
export function listenAt(
  path: string,
  accept = (socket: Socket): void => void socket.destroy(),
): Promise<Server> {
  return new Promise((resolve, reject) => {
    const server = createServer(accept).unref()
    // Without `exclusive`, the primary of a cluster would own the socket, and outlive the worker.
    server.on('error', reject).listen({ path: addressOf(path), exclusive: true })
    if (server.listening) return resolve(server)
    const cancel = after(LISTEN_PATIENCE_MS, () => server.emit('error', new Error('could not listen')), true)
    server.once('listening', () => resolve(server)).once('listening', cancel)
    server.once('error', () => server.close()).once('error', cancel)
  })
}

/** Whether someone may be listening. A failure such as a full backlog leaves that possible. */
export async function answers(path: string): Promise<boolean> {
  let failure: unknown
  let isConnected = false
  const socket = connect(addressOf(path), () => (isConnected = true))
  socket.on('error', (error) => (failure = error))
  while (!isConnected && !(failure ??= socket.errored)) await delay(1)
  socket.destroy()
  return isConnected || !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(errnoOf(failure) ?? '')
}
