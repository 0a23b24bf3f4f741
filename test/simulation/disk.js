import { basename, dirname } from 'node:path'
import { DirectoryInode, FileInode, LinkInode } from './inodes.js'

const SHORTCUT = /^\/proc\/self\/fd\/(\d+)/
const MAX_PARSED_PATHS = 4096
const parsedPaths = new Map()

/** The descriptor that a path starts from, if any, and the `rest` of it, also as `names`. */
function parsed(path) {
  let parts = parsedPaths.get(path)
  if (parts) return parts
  const [shortcut = '', descriptor = 0] = SHORTCUT.exec(path) ?? []
  const rest = path.slice(shortcut.length)
  parts = { descriptor: Number(descriptor), rest, names: rest.split('/').filter(Boolean) }
  if (parsedPaths.size === MAX_PARSED_PATHS) parsedPaths.clear()
  parsedPaths.set(path, parts)
  return parts
}

/** A store looks for many files that are not there, and a stack trace costs more than the search. */
export function systemError(code) {
  const { stackTraceLimit } = Error
  if (code === 'ENOENT') Error.stackTraceLimit = 0
  const error = Object.assign(new Error(`${code}: simulated`), { code })
  Error.stackTraceLimit = stackTraceLimit
  return error
}

/**
 * Firkin's `FileSystem`, in memory. `onCall` hears of every call before it has any effect. If it returns an errno,
 * the call fails with it; if `'short'`, a read or write moves only a part. Only as `linux` has it paths through
 * descriptors. As `win32` it lists a removed file, and refuses its name, until nobody has it open; nor does
 * it rename a file over an open one.
 */
export class SimulatedDisk {
  onCall = () => undefined
  /** Hears of each write that has taken place: the path, the file's bytes now, the bytes written, and where. */
  onWrite = undefined
  /** A write that would take the files past this many bytes fails with `ENOSPC`. */
  capacityBytes = Infinity
  descriptors = new Map()
  #nextDescriptor = 3
  #elapsed = 0
  #numbers = new WeakMap()
  #nextNumber = 1
  /** By path. */
  #deletePending = new Map()

  constructor(clock, root = new DirectoryInode(), platform = 'linux') {
    this.clock = clock
    this.root = root
    this.platform = platform
  }

  /** Only looking at it, and `pause`, move it. So some writes are checked and others not, the same ones in every run. */
  elapsed() {
    return (this.#elapsed += 0.2)
  }

  pause() {
    this.#elapsed += 1000
  }

  open(path, mode) {
    this.#check(mode === 'create' ? 'create' : 'open', path)
    this.#refusePending(path)
    let inode = this.#find(path)
    if (mode === 'create') {
      if (inode) throw systemError('EEXIST')
      this.#parentOf(path).change([basename(path), (inode = new FileInode())])
    }
    if (!inode) throw systemError('ENOENT')
    if (mode === 'directory' && !(inode instanceof DirectoryInode)) throw systemError('ENOTDIR')
    this.descriptors.set(this.#nextDescriptor, { inode, path: this.#spelled(path), mode })
    return this.#nextDescriptor++
  }

  close(descriptor) {
    this.#opened(descriptor)
    this.descriptors.delete(descriptor)
    for (const [path, inode] of this.#deletePending)
      if (!this.#isOpen(inode)) this.#deletePending.delete(path)
  }

  size(descriptor) {
    const { inode, path } = this.#opened(descriptor)
    this.#check('size', path)
    return inode.current.length
  }

  links(descriptor) {
    return this.root.contains(this.#opened(descriptor).inode) ? 1 : 0
  }

  /** Everything is one user's. */
  status(target) {
    this.#refusePending(target)
    const inode = typeof target === 'number' ? this.#opened(target).inode : this.#find(target)
    if (!inode) throw systemError('ENOENT')
    return {
      identity: String(this.#numberOf(inode)),
      links: this.root.contains(inode) ? 1 : 0,
      size: inode.current.length ?? 0,
      changedAt: inode.changes ?? this.#numberOf(inode.current),
      owner: 0,
      group: 0,
      mode: inode instanceof DirectoryInode ? 0o755 : 0o644,
    }
  }

  resolve(path) {
    const names = this.root.namesOf(this.#find(path))
    if (!names) throw systemError('ENOENT')
    return `/${names.join('/')}`
  }

  shortcut(descriptor) {
    return this.platform === 'linux' ? `/proc/self/fd/${descriptor}` : undefined
  }

  read(descriptor, bytes, start, length, position) {
    const { inode, path } = this.#opened(descriptor)
    if (this.#check('read', path) === 'short') length = Math.ceil(length / 2)
    if (inode instanceof DirectoryInode) throw systemError('EISDIR')
    const found = inode.current.subarray(position, position + length)
    bytes.set(found, start)
    return found.length
  }

  write(descriptor, bytes, start, length, position) {
    const { inode, path } = this.#opened(descriptor, true)
    if (this.#check('write', path) === 'short') length = 1 + this.clock.random.below(length)
    const growth = position + length - inode.current.length
    if (growth > 0 && growth > this.freeBytes()) throw systemError('ENOSPC')
    inode.write(bytes.subarray(start, start + length), position)
    this.onWrite?.(path, inode.current, bytes.subarray(start, start + length), position)
    return length
  }

  truncate(descriptor, size) {
    const { inode, path } = this.#opened(descriptor, true)
    this.#check('truncate', path)
    // The kernel may have written what is about to be cut off, so that it can come back.
    if (this.clock.random.chance(0.5)) inode.beginSync()(true)
    inode.truncate(size)
  }

  sync(descriptor) {
    this.#beginSync(descriptor)()
  }

  list(directory) {
    this.#check('list', directory)
    const inode = this.#find(directory)
    if (!(inode instanceof DirectoryInode)) throw systemError(inode ? 'ENOTDIR' : 'ENOENT')
    const pending = [...this.#deletePending.keys()].filter((path) => dirname(path) === directory)
    return [...inode.current.keys(), ...pending.map((path) => basename(path))]
  }

  /** A removed file keeps its space for as long as it is open. */
  freeBytes() {
    if (this.capacityBytes === Infinity) return Infinity
    const inodes = new Set([this.root, ...Array.from(this.descriptors.values(), ({ inode }) => inode)])
    let free = this.capacityBytes
    for (const inode of inodes) {
      if (inode instanceof FileInode) free -= inode.current.length
      else if (inode instanceof DirectoryInode) for (const child of inode.current.values()) inodes.add(child)
    }
    return Math.max(0, free)
  }

  makeDirectory(path) {
    this.#check('create', path)
    if (this.#find(path)) throw systemError('EEXIST')
    this.#parentOf(path).change([basename(path), new DirectoryInode()])
  }

  closeAsync = (...call) => this.clock.later(() => this.close(...call), 0.05)
  readAsync = (...call) => this.clock.later(() => this.read(...call), 0.1)
  writeAsync = (...call) => this.clock.later(() => this.write(...call), 0.1)
  syncAsync = async (descriptor) => this.clock.later(this.#beginSync(descriptor), 2)

  rename(from, to) {
    return this.clock.later(() => this.renameNow(from, to), 0.2)
  }

  renameNow(from, to) {
    this.#check('rename', from)
    const inode = this.#find(from)
    if (!inode) throw systemError('ENOENT')
    if (this.platform === 'win32' && this.#isOpen(this.#find(to))) throw systemError('EPERM')
    this.#parentOf(from).change([basename(from), undefined], [basename(to), inode])
  }

  remove(path) {
    return this.clock.later(() => this.removeNow(path), 0.2)
  }

  removeNow(path) {
    this.#refusePending(path)
    const inode = this.#find(path)
    if (!inode) throw systemError('ENOENT')
    this.#check('remove', path)
    this.#parentOf(path).change([basename(path), undefined])
    if (this.platform === 'win32' && this.#isOpen(inode)) this.#deletePending.set(path, inode)
  }

  /** For tests: the names in a directory, a file's bytes, and a durable change to them. */
  names(directory) {
    return [...(this.#find(directory)?.current.keys() ?? [])]
  }

  bytesOf(path) {
    return Buffer.from(this.#find(path).current)
  }

  replace(path, bytes) {
    this.put(path, bytes && Object.assign(new FileInode(), { current: bytes, durable: bytes }))
  }

  /** For tests: what a path leads to, and a durable change to what its last name stands for. */
  inodeAt(path) {
    return this.#find(path)
  }

  put(path, inode) {
    const parent = this.#parentOf(path)
    parent.change([basename(path), inode])
    parent.beginSync()(true)
  }

  #beginSync(descriptor) {
    const { inode, path } = this.#opened(descriptor)
    if (inode instanceof DirectoryInode && this.platform === 'win32') throw systemError('EPERM')
    const end = inode.beginSync()
    return () => {
      const fault = this.onCall('sync', path)
      end(!fault)
      if (fault) throw systemError(fault)
    }
  }

  #check(operation, path) {
    const fault = this.onCall(operation, this.#spelled(path))
    if (fault && fault !== 'short') throw systemError(fault)
    return fault
  }

  #opened(descriptor, forWriting = false) {
    const entry = this.descriptors.get(descriptor)
    if (!entry || (forWriting && entry.mode === 'read')) {
      this.misuse = systemError('EBADF')
      throw this.misuse
    }
    return entry
  }

  #find(path) {
    const { descriptor, names } = parsed(path)
    let inode = descriptor ? this.descriptors.get(descriptor)?.inode : this.root
    for (const name of names) {
      inode = inode?.current.get?.(name)
      if (inode instanceof LinkInode) inode = this.#find(inode.target)
    }
    return inode
  }

  /** With the directory's own path for a shortcut to it. */
  #spelled(path) {
    if (!path.startsWith('/proc/')) return path
    const { descriptor, rest } = parsed(path)
    const directory = this.descriptors.get(descriptor)
    return directory ? directory.path + rest : path
  }

  #numberOf(thing) {
    if (!this.#numbers.has(thing)) this.#numbers.set(thing, this.#nextNumber++)
    return this.#numbers.get(thing)
  }

  #isOpen(inode) {
    return [...this.descriptors.values()].some((entry) => entry.inode === inode)
  }

  #refusePending(path) {
    if (this.#deletePending.has(path)) throw systemError('EPERM')
  }

  #parentOf(path) {
    const parent = this.#find(dirname(path))
    if (!parent || !this.root.contains(parent)) throw systemError('ENOENT')
    return parent
  }
}
