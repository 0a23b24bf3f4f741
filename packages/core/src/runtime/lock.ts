/**
 * The writer's lock. It must refuse a second process, thread or container, and be free once its holder dies,
 * however that happens. So it is always something that the kernel takes back, never a process id in a file.
 */
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import type { Server } from 'node:net'
import { basename, join } from 'node:path'
import { delay, errnoOf, FirkinError, type Folder, ioFailure, messageOf } from '@firkin/record'
import { lastAtExit } from './exit.js'
import { ignoringFailure } from './ignoring-failure.js'
import { answers, listenAt } from './lock-socket.js'

export type Unlock = () => Promise<void>

/** The writer's, and the one that the handles of a shared store take before it. */
export type LockName = 'writer' | 'shared'

const SOCKET_NAME = /^(?:writer|shared)\.(\d+)-[0-9a-f]{12}\.(lock|new)$/
const OTHER_NAME = /^(writer\.lock|shared\.(lock|beacon|[0-9a-f]+\.(door|proof)))$/

/** Whether processes only meet by a file of this name. It holds nothing of a store. */
export function isLockFile(name: string): boolean {
  return OTHER_NAME.test(name) || SOCKET_NAME.test(name)
}

/** The way to a directory that holds whatever becomes of its path, and what a new file in it is given. */
export type LockSite = Pick<Folder, 'route' | 'ownership'>

export async function lockDirectory(
  directory: string,
  platform = process.platform,
  site: LockSite = { route: directory, ownership: undefined },
  name: LockName = 'writer',
): Promise<Unlock> {
  try {
    const flags = EXCLUSIVE_OPEN_FLAGS[platform]
    return flags === undefined
      ? await lockBySocket(directory, site.route, platform, name)
      : lockByOpening(directory, site, flags, name)
  } catch (error) {
    throw error instanceof FirkinError ? error : ioFailure('lock', directory, error)
  }
}

function locked(directory: string, holder: string | undefined): FirkinError {
  const who = holder
    ? `process ${holder}${holder === String(process.pid) ? ' (this one)' : ''}`
    : 'another process'
  const message = `${directory} is locked by ${who}. Close it there, open it with readOnly, or open it with shared everywhere.`
  return new FirkinError('FIRKIN_LOCKED', message)
}

const O_EXLOCK_NONBLOCK = 0x20 | 0x4
const WINDOWS_NO_SHARING = 0x1000_0000

/** Where `open` itself can take a lock. */
const EXCLUSIVE_OPEN_FLAGS: Partial<Record<NodeJS.Platform, number>> = {
  darwin: O_EXLOCK_NONBLOCK,
  freebsd: O_EXLOCK_NONBLOCK,
  netbsd: O_EXLOCK_NONBLOCK,
  openbsd: O_EXLOCK_NONBLOCK,
  win32: WINDOWS_NO_SHARING,
}

/** The file is never removed: two openers could then each lock a different file of that name. */
function lockByOpening(
  directory: string,
  { route, ownership }: LockSite,
  exclusiveFlags: number,
  name: LockName,
): Unlock {
  const path = join(route, `${name}.lock`)
  // A new one that stayed root's would shut the store's owner out for good.
  ignoringFailure(() => {
    if (!ownership) return
    const created = fs.openSync(path, 'wx', ownership.fileMode)
    ownership.giveFile(created)
    fs.closeSync(created)
  })
  let descriptor: number
  try {
    descriptor = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_CREAT | exclusiveFlags)
  } catch (error) {
    if (errnoOf(error) !== 'EAGAIN' && errnoOf(error) !== 'EBUSY') throw error
    const holder = ignoringFailure(() => fs.readFileSync(path, 'latin1'))
    throw locked(directory, /^\d+/.exec(holder ?? '')?.[0])
  }
  // Only for the message above, so a full disk need not stop the open.
  ignoringFailure(() => fs.writeSync(descriptor, `${process.pid}\n`.padEnd(12), 0))
  return () => Promise.resolve(fs.closeSync(descriptor))
}

/** A contender gives its name up within milliseconds, so one that is seen this often in a row has won. */
const SIGHTINGS_OF_A_HOLDER = 3

/**
 * Each opener listens on a socket with a name of its own, and then connects to all the others. Of two that
 * overlap, the later one is sure to find the earlier. Whoever finds another withdraws and tries again.
 */
async function lockBySocket(
  directory: string,
  route: string,
  platform: NodeJS.Platform,
  name: LockName,
): Promise<Unlock> {
  const descriptor = fs.openSync(route, 'r')
  try {
    // A socket's path must be short. Deno throws at a look into /proc, unless it has every permission.
    const shortcut = `/proc/self/fd/${descriptor}`
    const base = platform === 'linux' && ignoringFailure(() => fs.existsSync(shortcut)) ? shortcut : route
    let lastRival: string | undefined
    for (let sightings = 0; ;) {
      let rival = await findRival(base, name)
      if (!rival) {
        const claim = await Claim.make(directory, route, base, name)
        if (!claim) continue
        rival = await findRival(base, name, claim.name).catch((error: unknown) => {
          claim.withdraw()
          throw error
        })
        if (!rival) return () => Promise.resolve(claim.withdraw())
        claim.withdraw()
      }
      sightings = rival === lastRival ? sightings + 1 : 1
      if (sightings === SIGHTINGS_OF_A_HOLDER) throw locked(directory, SOCKET_NAME.exec(rival)?.[1])
      lastRival = rival
      await delay(2 + Math.random() * 20)
    }
  } finally {
    fs.closeSync(descriptor)
  }
}

/** Returns the name of a lock that answers, and removes those that do not. */
async function findRival(base: string, lock: LockName, ownName?: string): Promise<string | undefined> {
  for (const name of fs.readdirSync(base)) {
    if (name === ownName || !name.startsWith(lock) || !SOCKET_NAME.test(name)) continue
    if (!(await answers(join(base, name)))) ignoringFailure(() => fs.unlinkSync(join(base, name)))
    else if (name.endsWith('.lock')) return name
  }
  return undefined
}

/** How the mounts that cannot hold a socket say so: FAT, SMB, 9p, and the shared folders of virtual machines. */
const NO_SOCKETS = ['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EINVAL', 'EIO']

function explained(directory: string, cause: unknown): unknown {
  if (!NO_SOCKETS.includes(errnoOf(cause) ?? '')) return cause
  const message =
    `Could not lock ${directory} (${messageOf(cause)}). The lock is a Unix socket, which this mount seems not to ` +
    'allow. Keep the store on a local file system, such as a Docker volume, or open it with readOnly.'
  return new FirkinError('FIRKIN_IO', message, { cause, file: basename(directory) })
}

class Claim {
  /** A socket left in the directory is harmless to Firkin, but `fs.cp` refuses to copy it. */
  private readonly forgetExit = lastAtExit(() => this.remove())

  private constructor(
    private readonly directory: string,
    readonly name: string,
    private readonly server: Server,
  ) {}

  /**
   * A socket has its name a moment before it listens, and may be removed as stale in that moment. So it takes
   * a lock's name only afterwards. Resolves to `undefined` if it was removed.
   */
  static async make(
    directory: string,
    route: string,
    base: string,
    lock: LockName,
  ): Promise<Claim | undefined> {
    const stem = `${lock}.${process.pid}-${randomBytes(6).toString('hex')}`
    const path = join(base, `${stem}.new`)
    const server = await listenAt(path).catch((error: unknown) => {
      throw explained(directory, error)
    })
    // So that another user can tell when it is stale. Some mounts refuse, and the lock holds without it.
    ignoringFailure(() => fs.chmodSync(path, 0o666))
    try {
      fs.renameSync(path, join(base, `${stem}.lock`))
      return new Claim(route, `${stem}.lock`, server)
    } catch (error) {
      server.close()
      if (errnoOf(error) === 'ENOENT') return undefined
      throw error
    }
  }

  withdraw(): void {
    this.forgetExit()
    this.remove()
    this.server.close()
  }

  private remove(): void {
    ignoringFailure(() => fs.unlinkSync(join(this.directory, this.name)))
  }
}
