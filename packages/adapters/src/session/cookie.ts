/** express-session works out `originalMaxAge` from two readings of the clock, so it drifts at each request. */
const MAX_AGE_DRIFT_MS = 1000

/** A session's cookie, as JSON has it. */
export interface Cookie {
  expires?: string | null | undefined
  originalMaxAge?: number | null | undefined
}

/** The milliseconds until the cookie expires, if it has an expiry. */
export function lifetimeOf(cookie: Cookie | undefined): number | undefined {
  const lifetime = expiryOf(cookie) - Date.now()
  return Number.isNaN(lifetime) ? undefined : lifetime
}

/**
 * The cookie to store when a request ends. Other requests may have changed the `stored` one since this one `loaded`
 * it. The request's lifetime wins if the request chose it. Otherwise a lifetime that another request chose is kept, and
 * so is a later expiry.
 */
export function cookieToKeep(
  ofRequest: Cookie | undefined,
  stored: Cookie | undefined,
  loaded: Cookie | undefined,
): Cookie | undefined {
  if (!ofRequest || !stored) return ofRequest ?? stored
  if (loaded && !haveSameMaxAge(ofRequest, loaded)) return ofRequest
  const keepsStored = (loaded && !haveSameMaxAge(stored, loaded)) || expiryOf(stored) > expiryOf(ofRequest)
  if (!keepsStored) return ofRequest
  const { expires = null, originalMaxAge = null } = stored
  return { ...ofRequest, expires, originalMaxAge }
}

function expiryOf(cookie: Cookie | undefined): number {
  return cookie?.expires ? new Date(cookie.expires).getTime() : NaN
}

function haveSameMaxAge({ originalMaxAge: a }: Cookie, { originalMaxAge: b }: Cookie): boolean {
  return a && b ? Math.abs(a - b) < MAX_AGE_DRIFT_MS : !a && !b
}
