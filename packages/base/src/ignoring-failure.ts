/** Returns the result of `attempt`, or `undefined` if it throws. */
export function ignoringFailure<T>(attempt: () => T): T | undefined {
  try {
    return attempt()
  } catch {
    return undefined
  }
}
