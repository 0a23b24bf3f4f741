import { aNumber, checkOptions } from '@firkin/record'
import { Backing, optionsOf } from '../backing/backing.js'
import type { AdapterOptions, AdapterSite } from '../backing/options.js'
import type { Shelf } from '../backing/shelf.js'
import { ExpressStore } from './express-store.js'

const DAY_MS = 86_400_000
const RULES = { ttl: aNumber('a number of milliseconds above 0, or Infinity', (ms) => ms > 0) }

/** The options of a `FirkinSessionStore`. */
export interface SessionStoreOptions extends AdapterOptions {
  /** How many milliseconds a session is kept after its last use, if its cookie has no expiry. Default a day. */
  ttl?: number
}

interface Data {
  cookie?: { expires?: string | null }
}

/**
 * A session store for express-session and @fastify/session. A session is kept as JSON has it, and expires with its
 * cookie. A failure goes to the call's callback, or without one to `process.emitWarning`.
 */
export class FirkinSessionStore extends ExpressStore {
  readonly #backing: Backing
  readonly #ttl: number

  /** A directory is opened as shared on first use, with the options. An open store or sub-store stays the caller's. */
  constructor(where: AdapterSite, options?: SessionStoreOptions) {
    super()
    const { name = 'session', ttl, ...forOpen } = optionsOf(options)
    this.#ttl = checkOptions<{ ttl: number }>({ ttl }, RULES).ttl ?? DAY_MS
    this.#backing = new Backing('FirkinSessionStore', where, forOpen, name)
  }

  /** Gives the session, or `null`. */
  get<Session>(id: string, callback: (error: Error | null, session?: Session | null) => void): void {
    answer(callback, async () => ((await this.#shelf()).get(id) ?? null) as Session | null)
  }

  /** Stores the session as it is at the call. */
  set(id: string, session: object, callback?: (error: Error | null) => void): void {
    answer(callback, async () => {
      const data = asJson(session)
      const shelf = await this.#shelf()
      const ttl = this.#ttlOf(data)
      if (ttl > 0) await shelf.db.put(shelf.key(id), shelf.wrap(id, data), { ttl })
      else await shelf.db.delete(shelf.key(id))
    })
  }

  /** Renews the cookie and the expiry alone, so it neither undoes another request's change nor revives a session. */
  touch(id: string, session: object, callback?: (error: Error | null) => void): void {
    answer(callback, async () => {
      const { cookie } = asJson({ cookie: (session as Data).cookie })
      const shelf = await this.#shelf()
      await shelf.transaction((tx) => {
        const key = shelf.key(id)
        const data = shelf.unwrap(id, tx.get(key)) as Data | undefined
        const ttl = this.#ttlOf({ cookie })
        if (data && ttl > 0) tx.put(key, shelf.wrap(id, cookie ? { ...data, cookie } : data), { ttl })
        else tx.delete(key)
      })
    })
  }

  /** Deletes the session, if it is there. */
  destroy(id: string, callback?: (error: Error | null) => void): void {
    answer(callback, async () => {
      const shelf = await this.#shelf()
      await shelf.db.delete(shelf.key(id))
    })
  }

  /** Gives every session, by its id. */
  all<Session>(callback: (error: Error | null, sessions?: Record<string, Session>) => void): void {
    answer(callback, async () => {
      const entries: [string, unknown][] = []
      for await (const entry of (await this.#shelf()).entries(undefined)) entries.push(entry)
      return Object.fromEntries(entries) as Record<string, Session>
    })
  }

  /** Gives the number of sessions, which may include some that have just expired. */
  length(callback: (error: Error | null, length?: number) => void): void {
    answer(callback, async () => (await this.#shelf()).count())
  }

  /** Deletes every session, and nothing else in the store. */
  clear(callback?: (error: Error | null) => void): void {
    answer(callback, async () => (await this.#shelf()).db.clear())
  }

  /** Ends this adapter's use, and closes the store if the adapter opened it. Twice is fine. */
  close(): Promise<void> {
    return this.#backing.close()
  }

  #shelf(): Promise<Shelf> {
    return this.#backing.shelf()
  }

  #ttlOf({ cookie }: Data): number {
    const ttl = cookie?.expires ? new Date(cookie.expires).getTime() - Date.now() : NaN
    return Number.isNaN(ttl) ? this.#ttl : ttl
  }
}

/** Both libraries expect what their own stores do, which is `JSON.stringify`. */
function asJson(session: object): Data {
  return JSON.parse(JSON.stringify(session)) as Data
}

function answer<T>(
  callback: ((error: Error | null, result?: T) => void) | undefined,
  call: () => Promise<T>,
): void {
  call().then(
    (result) => callback?.(null, result),
    (error: Error) => (callback ? callback(error) : process.emitWarning(error)),
  )
}
