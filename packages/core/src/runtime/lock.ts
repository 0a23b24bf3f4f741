/**
 * The writer's lock. It must refuse a second process, thread or container, and be free once its holder dies,
 * however that happens. So it is always something that the kernel takes back, never a process id in a file: on Linux
 * a socket that the holder listens on, and on macOS, Windows and the BSDs a file that it has opened exclusively.
 *
 * A Linux container on a macOS or Windows host has a kernel of its own, and neither kernel can ask the other whether
 * its lock is still held. So each holder has a claim in the directory, `writer.PID-ID.lock` (the socket) or
 * `writer.PID-ID.held` (an empty file), and takes a claim of the other kind to be alive. Both sides make their claim
 * before they list the directory, so of two that overlap, the later one is sure to find the earlier.
 */
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { basename, join } from 'node:path'
import { delay, errnoOf, FirkinError, ignoringFailure, ioFailure, messageOf, withAdvice } from '@firkin/base'
import { createFile, type Folder, isTemporaryName, type Permissions } from '@firkin/files'
import { lastAtExit } from './exit.js'
import { listenAt, NOBODY_LISTENS, probe, UNSUPPORTED_BY_MOUNT } from './unix-socket.js'

export type Unlock = () => Promise<void>

/** The writer's lock, and the one that the handles of a shared store take before it. */
export type LockName = 'writer' | 'shared'

/** The path by which to reach the directory that is locked, and the permissions of a new file in it. */
export type LockSite = Pick<Folder, 'route' | 'permissions'>

/** A bound folder whose writer's lock is held. */
export interface LockedFolder {
  folder: Folder
  /** Releases the lock, and closes the folder. */
  unlock: Unlock
}

const CLAIM_NAME = /^(writer|shared)\.(\d+)-[0-9a-f]{12}\.(lock|held)$/

/** Whether the owner of a shared store or its guests make a file of this name, to find each other. */
export function isSharingFile(name: string): boolean {
  return /^shared\.(beacon|[0-9a-f]+\.(door|proof))$/.test(name)
}

/** Whether a file of this name only serves processes to exclude or find each other, and so holds nothing of a store. */
export function isLockFile(name: string): boolean {
  return (
    /^(writer|shared)\.lock$/.test(name) ||
    CLAIM_NAME.test(name) ||
    isTemporaryName(name) ||
    isSharingFile(name)
  )
}

/** Binds before it locks, so that the directory that is locked is the one that will be written. */
export async function lockFolder(
  environment: { lock(directory: string, site: LockSite): Promise<Unlock> },
  path: Folder,
  original?: Permissions,
): Promise<LockedFolder> {
  const folder = path.bind(original)
  try {
    const unlock = await environment.lock(folder.path, folder)
    return { folder, unlock: () => unlock().finally(() => folder.close()) }
  } catch (error) {
    folder.close()
    throw error
  }
}

export async function lockDirectory(
  directory: string,
  platform = process.platform,
  site: LockSite = { route: directory, permissions: undefined },
  name: LockName = 'writer',
): Promise<Unlock> {
  try {
    const flags = EXCLUSIVE_OPEN_FLAGS[platform]
    const release = once(
      flags === undefined
        ? await lockBySocket(directory, site, name)
        : lockByOpening(directory, site, name, flags),
    )
    // A claim that is left behind would keep the other kind of system out, and `fs.cp` refuses to copy a socket.
    const forgetExit = lastAtExit(release)
    if (name === 'writer') ignoringFailure(() => removeLeftovers(site.route))
    return () => {
      forgetExit()
      return Promise.resolve(release())
    }
  } catch (error) {
    throw error instanceof FirkinError ? error : ioFailure('lock', directory, error)
  }
}

interface Claim {
  name: string
  pid: string
  isSocket: boolean
}

function claimsIn(route: string, lock: LockName): Claim[] {
  return fs.readdirSync(route).flatMap((name) => {
    const [, claimed, pid, kind] = CLAIM_NAME.exec(name) ?? []
    return claimed === lock ? { name, pid, isSocket: kind === 'lock' } : []
  })
}

function newClaimName(lock: LockName, kind: 'lock' | 'held'): string {
  return `${lock}.${process.pid}-${randomBytes(6).toString('hex')}.${kind}`
}

function remove(route: string, name: string): void {
  ignoringFailure(() => fs.unlinkSync(join(route, name)))
}

/** Removes what a killed process was preparing. A live one that loses its file this way starts again. */
function removeLeftovers(route: string): void {
  for (const name of fs.readdirSync(route)) if (isTemporaryName(name)) remove(route, name)
}

const O_EXLOCK_NONBLOCK = 0x20 | 0x4
const WINDOWS_NO_SHARING = 0x1000_0000

/** The systems where `open` itself can take a lock. */
const EXCLUSIVE_OPEN_FLAGS: Partial<Record<NodeJS.Platform, number>> = {
  darwin: O_EXLOCK_NONBLOCK,
  freebsd: O_EXLOCK_NONBLOCK,
  netbsd: O_EXLOCK_NONBLOCK,
  openbsd: O_EXLOCK_NONBLOCK,
  win32: WINDOWS_NO_SHARING,
}

/** The file that is opened is never removed: two openers could then each lock a different file of that name. */
function lockByOpening(directory: string, site: LockSite, lock: LockName, flags: number): () => void {
  const { route } = site
  const path = join(route, `${lock}.lock`)
  if (!fs.existsSync(path)) ignoringFailure(() => fs.closeSync(createFile(path, site.permissions)))
  let descriptor: number
  try {
    descriptor = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_CREAT | flags, 0o600)
  } catch (error) {
    if (errnoOf(error) !== 'EAGAIN' && errnoOf(error) !== 'EBUSY') throw error
    throw locked(directory, claimsIn(route, lock).find(({ isSocket }) => !isSocket)?.pid)
  }
  // A shared handle that is refused this lock waits for an owner, which it could not reach on another system. So the
  // lock has no claim, and the handle goes on to be refused the writer's.
  if (lock === 'shared') return () => fs.closeSync(descriptor)

  const ownName = newClaimName(lock, 'held')
  const release = (): void => {
    remove(route, ownName)
    fs.closeSync(descriptor)
  }
  try {
    fs.closeSync(createFile(join(route, ownName), site.permissions))
    for (const claim of claimsIn(route, lock)) {
      if (claim.isSocket) throw lockedElsewhere(directory, claim)
      if (claim.name !== ownName) remove(route, claim.name)
    }
    return release
  } catch (error) {
    release()
    throw error
  }
}

function once(call: () => void): () => void {
  let isDone = false
  return () => {
    if (!isDone) call()
    isDone = true
  }
}

/** A contender withdraws its claim within milliseconds, so one that is seen this often in a row has won. */
const SIGHTINGS_OF_A_HOLDER = 3
/** What connecting to a live socket may fail with: its backlog is full, or its listener has just hung up. */
const LISTENER_IS_BUSY = ['EAGAIN', 'ECONNRESET', 'EPIPE']

/** A claim that may be alive. With a `doubt`, connecting to it failed in a way that tells nothing. */
type Rival = Claim & { doubt?: unknown }

/** Each opener listens on a socket of its own, and connects to all the others. If one answers, it withdraws and retries. */
async function lockBySocket(directory: string, site: LockSite, lock: LockName): Promise<() => void> {
  const { route } = site
  let lastRival: Rival | undefined
  for (let sightings = 0; ;) {
    let rival = await findRival(route, lock)
    if (!rival) {
      const ownName = newClaimName(lock, 'lock')
      const withdraw = await listenAt(join(route, ownName), site.permissions, (socket) =>
        socket.destroy(),
      ).catch((error: unknown) => {
        throw UNSUPPORTED_BY_MOUNT.includes(errnoOf(error) ?? '') ? noSockets(directory, error) : error
      })
      rival = await findRival(route, lock, ownName).catch((error: unknown) => {
        withdraw()
        throw error
      })
      if (!rival) return withdraw
      withdraw()
    }
    sightings = rival.name === lastRival?.name ? sightings + 1 : 1
    if (sightings === SIGHTINGS_OF_A_HOLDER) throw refusalFor(directory, rival)
    lastRival = rival
    await delay(2 + Math.random() * 20)
  }
}

/** Returns the first claim that may be alive, and removes the dead ones before it. */
async function findRival(route: string, lock: LockName, ownName?: string): Promise<Rival | undefined> {
  for (const claim of claimsIn(route, lock)) {
    if (claim.name === ownName) continue
    try {
      if (claim.isSocket) await probe(join(route, claim.name))
      return claim
    } catch (error) {
      const errno = errnoOf(error) ?? ''
      if (!NOBODY_LISTENS.includes(errno))
        return LISTENER_IS_BUSY.includes(errno) ? claim : { ...claim, doubt: error }
      remove(route, claim.name)
    }
  }
  return undefined
}

function refusalFor(directory: string, rival: Rival): FirkinError {
  const { name, pid, isSocket, doubt } = rival
  if (!doubt) return isSocket ? locked(directory, pid) : lockedElsewhere(directory, rival)
  if (!UNSUPPORTED_BY_MOUNT.includes(errnoOf(doubt) ?? '')) return ioFailure('lock', directory, doubt)
  const message =
    `Could not lock ${directory}: this mount cannot tell whether process ${pid} still has the store open ` +
    `(${errnoOf(doubt)}). If no process has it open, delete ${join(directory, name)}. ${USE_A_LOCAL_DISK}`
  return new FirkinError('FIRKIN_IO', message, { cause: doubt, file: name })
}

const USE_A_LOCAL_DISK =
  'Keep the store on a local file system, such as a Docker volume, or open it with readOnly.'

function noSockets(directory: string, cause: unknown): FirkinError {
  const message =
    `Could not lock ${directory} (${messageOf(cause)}). The lock is a Unix socket, which this mount seems not to ` +
    `allow. ${USE_A_LOCAL_DISK}`
  return new FirkinError('FIRKIN_IO', message, { cause, file: basename(directory) })
}

function locked(directory: string, pid: string | undefined): FirkinError {
  const who = pid ? `process ${pid}${pid === String(process.pid) ? ' (this one)' : ''}` : 'another process'
  const advice = 'Close it there, open it with readOnly, or open it with shared everywhere.'
  return withAdvice('FIRKIN_LOCKED', `${directory} is locked by ${who}.`, advice)
}

function lockedElsewhere(directory: string, { name, pid, isSocket }: Claim): FirkinError {
  const system = isSocket
    ? 'Linux, perhaps in a container'
    : 'macOS or Windows, perhaps the host of this container'
  const message =
    `${directory} is locked by process ${pid} on ${system}. Close it there, or open it with readOnly. This system ` +
    `cannot tell whether that process is still running. If it is not, delete ${join(directory, name)}.`
  return new FirkinError('FIRKIN_LOCKED', message)
}
