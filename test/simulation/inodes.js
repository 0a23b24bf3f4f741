// Files and directories that keep what was synced apart from what was not.

const SECTOR_BYTES = 512
const NO_BYTES = Buffer.alloc(0)

/** `current` and `durable` are replaced, never changed, so a copy of the file can share them. */
export class FileInode {
  current = NO_BYTES
  durable = this.current
  /** The sectors that the next sync writes. */
  dirty = new Set()
  /** Whether a sync has failed, so that sectors which count as clean may not be durable. */
  hasLostSectors = false

  write(bytes, position) {
    const next = resized(this.current, Math.max(this.current.length, position + bytes.length))
    next.set(bytes, position)
    this.#soil(Math.min(position, this.current.length), position + bytes.length)
    this.current = next
  }

  truncate(size) {
    this.#soil(size, this.current.length)
    this.current = resized(this.current, size)
  }

  /** Returns the end of the sync, which covers only what was written before its start. */
  beginSync() {
    const { current } = this
    const sectors = [...this.dirty]
    const turn = (this.syncsBegun = (this.syncsBegun ?? 0) + 1)
    return (succeeded) => {
      if (turn < this.lastSync) return
      this.lastSync = turn
      // The usual case: the sync covers the whole file, and nothing has been written since it began.
      if (succeeded && current === this.current && !this.hasLostSectors) {
        this.durable = current
        return this.dirty.clear()
      }
      this.hasLostSectors ||= !succeeded
      const next = resized(this.durable, current.length)
      for (const sector of sectors) {
        if (succeeded) sectorOf(current, sector).copy(next, Math.min(sector * SECTOR_BYTES, next.length))
        // As on Linux, a sector whose write failed counts as clean, and no later sync writes it.
        if (sectorOf(current, sector).equals(sectorOf(this.current, sector))) this.dirty.delete(sector)
      }
      if (succeeded) this.durable = next
    }
  }

  copy() {
    return Object.assign(new FileInode(), {
      current: this.current,
      durable: this.durable,
      dirty: new Set(this.dirty),
      hasLostSectors: this.hasLostSectors,
    })
  }

  /** Each unsynced sector is kept, dropped or torn, whatever became of those before it. */
  afterPowerCut(random, survival) {
    const { current, durable } = this
    const file = new FileInode()
    file.current = file.durable = durable
    if (this.dirty.size === 0 && current.length === durable.length) return file

    const between =
      Math.min(current.length, durable.length) + random.below(Math.abs(current.length - durable.length))
    const size = random.chance(survival)
      ? current.length
      : random.pick([durable.length, between, current.length])
    const bytes = resized(durable, size)
    for (const sector of this.dirty) {
      const [target, written] = [sectorOf(bytes, sector), sectorOf(current, sector)]
      if (random.chance(survival)) {
        written.copy(target)
      } else if (random.chance(0.3)) {
        written.copy(target, 0, 0, random.below(written.length))
      } else if (sector * SECTOR_BYTES >= durable.length && sector > 0 && random.chance(0.2)) {
        // A block that the file was given, and that still has what was there before.
        for (let at = 0; at < target.length; at++) target[at] = random.below(256)
      }
    }
    file.current = file.durable = bytes
    return file
  }

  #soil(start, end) {
    for (let at = start - (start % SECTOR_BYTES); at < end; at += SECTOR_BYTES)
      this.dirty.add(at / SECTOR_BYTES)
  }
}

/** A copy, cut short or filled up with zeros. */
function resized(bytes, size) {
  const copy = Buffer.allocUnsafe(size)
  copy.set(bytes.length > size ? bytes.subarray(0, size) : bytes)
  return size > bytes.length ? copy.fill(0, bytes.length) : copy
}

function sectorOf(bytes, sector) {
  return bytes.subarray(sector * SECTOR_BYTES, (sector + 1) * SECTOR_BYTES)
}

/** A symbolic link to an absolute path. It never changes: it is replaced. */
export class LinkInode {
  constructor(target) {
    this.target = target
  }

  copy() {
    return this
  }

  afterPowerCut() {
    return this
  }
}

export class DirectoryInode {
  current = new Map()
  durable = new Map()
  /** Each is a list of `[name, inode or undefined]`, which happens as one. */
  pending = []
  changes = 0

  change(...entries) {
    applyTo(this.current, entries)
    this.pending.push(entries)
    this.changes++
  }

  contains(inode) {
    if (inode === this) return true
    // A search is slow, and most inodes are still where the last one found them.
    const { directory, name } = inode.lastPlace ?? {}
    if (directory?.current.get(name) === inode && this.contains(directory)) return true
    const names = this.namesOf(inode)
    if (names) {
      const directory = names.slice(0, -1).reduce((parent, name) => parent.current.get(name), this)
      inode.lastPlace = { directory, name: names.at(-1) }
    }
    return names !== undefined
  }

  /** The names that lead from here to `inode`, if any do. */
  namesOf(inode) {
    if (inode === this) return []
    for (const [name, child] of this.current) {
      const rest = child === inode ? [] : child.namesOf?.(inode)
      if (rest) return [name, ...rest]
    }
    return undefined
  }

  beginSync() {
    const changes = [...this.pending]
    return (succeeded) => {
      if (!succeeded) return
      for (const entries of changes) if (this.pending.includes(entries)) applyTo(this.durable, entries)
      this.pending = this.pending.filter((entries) => !changes.includes(entries))
    }
  }

  copy(copies = new Map()) {
    const copyOf = (inode) => inode && (copies.get(inode) ?? copies.set(inode, inode.copy(copies)).get(inode))
    const copyEntries = (entries) => Array.from(entries, ([name, inode]) => [name, copyOf(inode)])
    return Object.assign(new DirectoryInode(), {
      current: new Map(copyEntries(this.current)),
      durable: new Map(copyEntries(this.durable)),
      pending: this.pending.map(copyEntries),
    })
  }

  /** Any of the unsynced creates, renames and deletes may be forgotten, unless they are journalled `inOrder`. */
  afterPowerCut(random, survival, inOrder) {
    const entries = new Map(this.durable)
    for (const change of this.pending) if (inOrder || random.chance(survival)) applyTo(entries, change)
    const directory = new DirectoryInode()
    for (const [name, inode] of entries)
      directory.current.set(name, inode.afterPowerCut(random, survival, inOrder))
    directory.durable = new Map(directory.current)
    return directory
  }
}

function applyTo(names, entries) {
  for (const [name, inode] of entries) {
    if (inode) names.set(name, inode)
    else names.delete(name)
  }
}
