const writers = new Set<() => void>()
const locks = new Set<() => void>()

/** Ahead of the program's own listeners, since one of those may throw, or exit at once. */
function first(): void {
  writers.forEach((write) => write())
}

/** Behind them, since one may have written. */
function last(): void {
  first()
  locks.forEach((release) => release())
}

function moveLast(): void {
  process.off('exit', last).on('exit', last)
}

function enlist(callbacks: Set<() => void>, callback: () => void): () => void {
  const isIdle = (): boolean => writers.size + locks.size === 0
  if (isIdle()) process.prependListener('exit', first).on('exit', last).on('beforeExit', moveLast)
  callbacks.add(callback)
  return () => {
    if (callbacks.delete(callback) && isIdle())
      process.off('exit', first).off('exit', last).off('beforeExit', moveLast)
  }
}

/** For writing what is pending, which may be asked for twice. The same few listeners serve every store. */
export function atExit(write: () => void): () => void {
  return enlist(writers, write)
}

/** For giving up a lock, once all that will be written under it is. */
export function lastAtExit(release: () => void): () => void {
  return enlist(locks, release)
}
