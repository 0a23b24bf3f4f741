import { basename, dirname } from 'node:path'
import { DirectoryInode, FileInode } from './inodes.js'

export function systemError(code) {
  return Object.assign(new Error(`${code}: simulated`), { code })
}

/**
 * Firkin's `FileSystem`, in memory. `onCall` hears of every call before it has any effect. If it returns an errno,
 * the call fails with it; if `'short'`, a read or write moves only a part.
 */
export class SimulatedDisk {
  onCall = () => undefined
  descriptors = new Map()
  #nextDescriptor = 3

  constructor(clock, root = new DirectoryInode(), platform = 'linux') {
    this.clock = clock
    this.root = root
    this.platform = platform
  }

  open(path, mode) {
    this.#check(mode === 'create' ? 'create' : 'open', path)
    let inode = this.#find(path)
    if (mode === 'create') {
      if (inode) throw systemError('EEXIST')
      this.#parentOf(path).change([basename(path), (inode = new FileInode())])
    }
    if (!inode) throw systemError('ENOENT')
    this.descriptors.set(this.#nextDescriptor, { inode, path, mode })
    return this.#nextDescriptor++
  }

  close(descriptor) {
    this.#opened(descriptor)
    this.descriptors.delete(descriptor)
  }

  size(descriptor) {
    const { inode, path } = this.#opened(descriptor)
    this.#check('size', path)
    return inode.current.length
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
    inode.write(bytes.subarray(start, start + length), position)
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
    return [...inode.current.keys()]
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
    return this.clock.later(() => {
      this.#check('rename', from)
      const inode = this.#find(from)
      if (!inode) throw systemError('ENOENT')
      this.#parentOf(from).change([basename(from), undefined], [basename(to), inode])
    }, 0.2)
  }

  remove(path) {
    return this.clock.later(() => {
      if (!this.#find(path)) throw systemError('ENOENT')
      this.#check('remove', path)
      this.#parentOf(path).change([basename(path), undefined])
    }, 0.2)
  }

  /** For tests: the names in a directory, a file's bytes, and a durable change to them. */
  names(directory) {
    return [...(this.#find(directory)?.current.keys() ?? [])]
  }

  bytesOf(path) {
    return Buffer.from(this.#find(path).current)
  }

  replace(path, bytes) {
    const parent = this.#parentOf(path)
    const inode = bytes && Object.assign(new FileInode(), { current: bytes, durable: bytes })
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
    const fault = this.onCall(operation, path)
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
    return path
      .split('/')
      .filter(Boolean)
      .reduce((inode, name) => inode?.current.get?.(name), this.root)
  }

  #parentOf(path) {
    const parent = this.#find(dirname(path))
    if (!parent) throw systemError('ENOENT')
    return parent
  }
}
