const writers = new Set<() => void>()
const locks = new Set<() => void>()

/** Writes what is pending before the program's own exit listeners run, since one of those may throw, or exit at once. */
function first(): void {
  writers.forEach((write) => write())
}

/** Writes again after the program's listeners, since one of them may have written, and then releases the locks. */
function last(): void {
  first()
  locks.forEach((release) => release())
}

function moveLast(): void {
  process.off('exit', last).on('exit', last)
}

function register(callbacks: Set<() => void>, callback: () => void): () => void {
  const isIdle = (): boolean => writers.size + locks.size === 0
  if (isIdle()) process.prependListener('exit', first).on('exit', last).on('beforeExit', moveLast)
  callbacks.add(callback)
  return () => {
    if (callbacks.delete(callback) && isIdle())
      process.off('exit', first).off('exit', last).off('beforeExit', moveLast)
  }
}

/** Calls `write` as the process exits, perhaps twice, unless the result has been called. All stores share three listeners. */
export function atExit(write: () => void): () => void {
  return register(writers, write)
}

/** Calls `release` as the process exits, after the last write, unless the result has been called. */
export function lastAtExit(release: () => void): () => void {
  return register(locks, release)
}
