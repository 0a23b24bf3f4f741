/** Returns what `attempt` does, or `undefined` if it throws. */
export function ignoringFailure<T>(attempt: () => T): T | undefined {
  try {
    return attempt()
  } catch {
    return undefined
  }
}
