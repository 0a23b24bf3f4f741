/**
 * Unix sockets as files in a store's directory, for the writer's lock and for a shared store. Node reports much of what
 * happens to a socket through `process.nextTick`, which a test may have faked, so nothing here waits for an event alone.
 */
import fs from 'node:fs'
import { connect, createServer, type Server, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { basename, dirname, join, relative } from 'node:path'
import { after, delay, errnoOf, ignoringFailure } from '@firkin/base'
import { applyPermissions, type Permissions, temporaryName } from '@firkin/files'

/** The system silently cuts a longer address, at 104 or 108 bytes. */
const MAX_ADDRESS_BYTES = 100
const LISTEN_PATIENCE_MS = 1000
const ANYONE_READS = 0o444

/** What a connection is refused with when a socket's listener has died, or the socket is gone. */
export const NOBODY_LISTENS = ['ECONNREFUSED', 'ENOENT', 'ENOTSOCK']

/** How a mount says that it cannot hold or reach a socket: FAT, SMB, 9p, and the shared folders of virtual machines. */
export const UNSUPPORTED_BY_MOUNT = ['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EINVAL', 'EIO']

/** `/tmp` comes first, because `TMPDIR` differs between users, and under `sudo` and `cron`. */
export function* temporaryDirectories(): Generator<string> {
  yield '/tmp'
  // Deno asks for a permission before it reads the environment, so that waits until it is needed.
  const own = ignoringFailure(tmpdir)
  if (own) yield own
}

/**
 * Listens on a socket at `path`, until the result is called. Whoever may read files with these `permissions` may connect.
 * The socket is prepared under a temporary name, so from the moment that it has its own, it answers and admits them.
 */
export async function listenAt(
  path: string,
  permissions: Permissions | undefined,
  accept: (socket: Socket) => void,
): Promise<() => void> {
  for (;;) {
    const temporary = join(dirname(path), temporaryName())
    const server = await withShortAddress(temporary, (address) => listen(address, accept))
    // Connecting takes the right to write, which is the bit below the right to read.
    if (permissions)
      applyPermissions(temporary, {
        ...permissions,
        mode: permissions.mode | ((permissions.mode & ANYONE_READS) >> 1),
      })
    try {
      fs.renameSync(temporary, path)
      return () => {
        ignoringFailure(() => fs.unlinkSync(path))
        server.close()
      }
    } catch (error) {
      server.close()
      ignoringFailure(() => fs.unlinkSync(temporary))
      // ENOENT means that a process which has just taken the lock has removed the socket as a leftover.
      if (errnoOf(error) !== 'ENOENT') throw error
    }
  }
}

/** Listens on a socket or a Windows pipe, without keeping the process alive. */
export function listen(address: string, accept: (socket: Socket) => void): Promise<Server> {
  return new Promise((resolve, reject) => {
    const server = createServer(accept).unref()
    // By default, the pipe of a service or of an elevated process is closed to all other processes.
    const access = process.platform === 'win32' && { readableAll: true, writableAll: true }
    // Without `exclusive`, the primary of a cluster would own the socket, and outlive the worker.
    server.on('error', reject).listen({ path: address, exclusive: true, ...access })
    if (server.listening) return resolve(server)
    const cancel = after(LISTEN_PATIENCE_MS, () => server.emit('error', new Error('could not listen')), true)
    server.once('listening', () => resolve(server)).once('listening', cancel)
    server.once('error', () => server.close()).once('error', cancel)
  })
}

/** Connects to a socket and hangs up. Rejects with the system's error if that fails. */
export function probe(path: string): Promise<void> {
  return withShortAddress(path, async (address) => {
    let failure: Error | null = null
    let isConnected = false
    const socket = connect(address, () => (isConnected = true))
    socket.on('error', (error) => (failure = error))
    while (!isConnected && !(failure ??= socket.errored)) await delay(1)
    socket.destroy()
    if (!isConnected) throw failure!
  })
}

/**
 * Calls `use` with an address that leads to `path` and is short enough for a socket. A long path is taken from the working
 * directory if that helps, and otherwise through a symbolic link that lasts until `use` has settled.
 */
export async function withShortAddress<T>(path: string, use: (address: string) => Promise<T>): Promise<T> {
  const fits = (address: string): boolean => Buffer.byteLength(address) <= MAX_ADDRESS_BYTES
  if (fits(path)) return use(path)
  const nearby = `./${relative('.', path)}`
  if (fits(nearby)) return use(nearby)
  for (const directory of temporaryDirectories()) {
    const link = join(directory, temporaryName())
    const address = join(link, basename(path))
    if (!fits(address) || !ignoringFailure(() => (fs.symlinkSync(dirname(path), link), true))) continue
    try {
      return await use(address)
    } finally {
      ignoringFailure(() => fs.unlinkSync(link))
    }
  }
  throw new Error('the path is too long for a socket: use a shorter one, or one nearer the working directory')
}
