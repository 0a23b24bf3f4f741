const callbacks = new Set<() => void>()
const callAll = (): void => callbacks.forEach((callback) => callback())

/** One listener serves every store, and runs ahead of the one that gives up the locks. */
export function atExit(callback: () => void): () => void {
  if (callbacks.size === 0) process.prependListener('exit', callAll)
  callbacks.add(callback)
  return () => {
    if (callbacks.delete(callback) && callbacks.size === 0) process.off('exit', callAll)
  }
}
