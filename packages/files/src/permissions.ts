/**
 * Who may use a store's files. Several users may create them, such as a service, a deploy user and root, so a new
 * file gets its owner, group and mode from the store, and never from its creator or the umask.
 */
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { dirname, join } from 'node:path'
import { ignoringFailure } from '@firkin/base'

export interface Permissions {
  owner: number
  group: number
  /** The nine permission bits. */
  mode: number
}

const PRIVATE_FILE = 0o600
const PRIVATE_DIRECTORY = 0o700
const GROUP = 0o070
const GROUP_READ_WRITE = 0o060
const GROUP_WRITE_ENTER = 0o030
const GROUP_ENTER = 0o010
const OTHERS = 0o007
const OTHERS_READ_WRITE = 0o006
const OTHERS_ENTER = 0o001

/**
 * The permissions of a store's first files: private, but shared with the directory's group if that may write the directory.
 * A copy of another store keeps the owner of that `original`, and is shared only with a group that the original has too.
 */
export function permissionsOfNewStore(directory: Permissions, original?: Permissions): Permissions {
  const { owner, group, mode } = original ?? { ...directory, mode: GROUP_READ_WRITE }
  const isShared = group === directory.group && (directory.mode & GROUP_WRITE_ENTER) === GROUP_WRITE_ENTER
  return { owner, group, mode: PRIVATE_FILE | (isShared ? mode & GROUP_READ_WRITE : 0) }
}

/** The permissions of a store's later files: those of its oldest partition, but no more open than the directory. */
export function permissionsLike({ owner, group, mode }: Permissions, directory: Permissions): Permissions {
  const admitted =
    directory.mode & OTHERS_ENTER
      ? GROUP_READ_WRITE | OTHERS_READ_WRITE
      : directory.mode & GROUP_ENTER && GROUP_READ_WRITE
  return { owner, group, mode: PRIVATE_FILE | (mode & admitted) }
}

/** Gives something new its permissions, as far as this user and the file system allow. Never throws. */
export function applyPermissions(target: number | string, { owner, group, mode }: Permissions): void {
  const isOpen = typeof target === 'number'
  const chown = (uid: number): boolean =>
    succeeds(() => (isOpen ? fs.fchownSync(target, uid, group) : fs.lchownSync(target, uid, group)))
  succeeds(() => {
    const now = isOpen ? fs.fstatSync(target) : fs.lstatSync(target)
    // Only root can change a file's owner, but any member of a group can give a file that group.
    const hasGroup = (now.uid !== owner && chown(owner)) || now.gid === group || chown(now.uid)
    // A file that is left with some other group gives that group no more than it gives everyone.
    const safeMode = hasGroup ? mode : mode & (~GROUP | ((mode & OTHERS) << 3))
    if (safeMode === (now.mode & 0o777) || now.isSymbolicLink()) return
    if (isOpen) fs.fchmodSync(target, safeMode)
    else fs.chmodSync(target, safeMode)
  })
}

/** Creates a directory that only its owner may enter: the creator, or else the owner of `original`. */
export function createDirectory(path: string, original?: Permissions): void {
  fs.mkdirSync(path, PRIVATE_DIRECTORY)
  if (process.platform === 'win32') return
  const { uid, gid } = fs.lstatSync(path)
  applyPermissions(path, { owner: uid, group: gid, ...original, mode: PRIVATE_DIRECTORY })
}

/**
 * Creates a file and opens it for reading and writing, or fails with `EEXIST`. A file that another user needs is
 * prepared under a temporary name, since a kill between `open` and `chown` would leave one that this user cannot open.
 */
export function createFile(path: string, permissions?: Permissions): number {
  if (permissions && isForOthers(permissions) && createByLinking(path, permissions))
    return fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_NOFOLLOW)
  const descriptor = fs.openSync(path, 'wx+', PRIVATE_FILE)
  if (permissions) applyPermissions(descriptor, permissions)
  return descriptor
}

/** A name for a file or a socket that is being prepared. Whoever takes the writer's lock removes those that are left. */
export function temporaryName(): string {
  return `firkin.${randomBytes(6).toString('hex')}.new`
}

export function isTemporaryName(name: string): boolean {
  return /^firkin\.[0-9a-f]{12}\.new$/.test(name)
}

/** Whether another user may need the file. Under Deno that is assumed, since it asks for a permission to tell the user's id. */
function isForOthers({ owner, mode }: Permissions): boolean {
  return mode !== PRIVATE_FILE || 'Deno' in globalThis || owner !== process.geteuid?.()
}

/** Unlike a rename, a link never replaces a file. Returns `false` for any failure, as on a mount without hard links. */
function createByLinking(path: string, permissions: Permissions): boolean {
  const temporary = join(dirname(path), temporaryName())
  const isCreated = succeeds(() => {
    const descriptor = fs.openSync(temporary, 'wx', PRIVATE_FILE)
    applyPermissions(descriptor, permissions)
    fs.closeSync(descriptor)
    fs.linkSync(temporary, path)
  })
  succeeds(() => fs.unlinkSync(temporary))
  return isCreated
}

function succeeds(call: () => void): boolean {
  return ignoringFailure(() => (call(), true)) ?? false
}
