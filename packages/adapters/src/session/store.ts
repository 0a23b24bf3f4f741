import { aNumber, checkOptions, isObject } from '@firkin/base'
import { type AdapterOptions, type AdapterSite, Connection, optionsOf } from '../connection/index.js'
import { type Cookie, cookieToKeep, lifetimeOf } from './cookie.js'
import { ExpressStore } from './express-store.js'

const DAY_MS = 86_400_000
const RULES = { ttl: aNumber('a number of milliseconds above 0, or Infinity', (ms) => ms > 0) }

/** The options of a `FirkinSessionStore`. */
export interface SessionStoreOptions extends AdapterOptions {
  /** How many milliseconds a session is kept after its last use, if its cookie has no expiry. Default a day. */
  ttl?: number
}

interface SessionData {
  cookie?: Cookie | undefined
  /** @fastify/session keeps a regenerated session under its old id, and tells the two apart by this. */
  __fastifySessionMetadata?: { generation?: unknown }
}

/**
 * A session store for express-session and @fastify/session. A session is kept as JSON has it, and expires with its
 * cookie. A failure goes to the call's callback, or without one to `process.emitWarning`.
 */
export class FirkinSessionStore extends ExpressStore {
  readonly #connection: Connection
  readonly #ttl: number
  /** The id under which `get` found each of its results. */
  readonly #loadedIds = new WeakMap<object, string>()
  /**
   * The requests' sessions that have been in the store, with their cookie as it was then. express-session saves new
   * sessions and changed ones through the same `set`, and only a new one may be created.
   */
  readonly #persisted = new WeakMap<object, { id: string; cookie: Cookie | undefined }>()

  /** A directory is opened as shared on first use, with the options. An open store or sub-store stays the caller's. */
  constructor(where: AdapterSite, options?: SessionStoreOptions) {
    super()
    const { name = 'session', ttl, ...forOpen } = optionsOf(options)
    this.#ttl = checkOptions<{ ttl: number }>({ ttl }, RULES).ttl ?? DAY_MS
    this.#connection = new Connection('FirkinSessionStore', where, forOpen, name)
  }

  /** Gives the session, or `null`. */
  get<Session>(id: string, callback: (error: Error | null, session?: Session | null) => void): void {
    answer(callback, () =>
      this.#connection.use((store) => {
        const data = store.get(id)
        if (isObject(data)) this.#loadedIds.set(data, id)
        return (data ?? null) as Session | null
      }),
    )
  }

  /** Stores the session as it is at the call. A request's session that has been destroyed meanwhile stays destroyed. */
  set(id: string, session: object, callback?: (error: Error | null) => void): void {
    answer(callback, async () => {
      const data = asJson(session)
      const persisted = this.#persisted.get(session)
      if (persisted?.id === id) {
        await this.#update(id, (stored) => ({
          ...data,
          cookie: cookieToKeep(data.cookie, stored.cookie, persisted.cookie),
        }))
      } else {
        await this.#connection.use((store) => store.write([{ key: id, value: data, ttl: this.#ttlOf(data) }]))
      }
      // Only a request's session can save itself. Plain data is always stored as it is given.
      if ('save' in session) this.#persisted.set(session, { id, cookie: data.cookie })
    })
  }

  /** For @fastify/session. Atomically replaces a session of that generation, or else fails with the code `ENOENT`. */
  compareAndSet(
    id: string,
    expectedGeneration: string,
    session: object,
    callback: (error: Error | null) => void,
  ): void {
    answer(callback, async () => {
      const data = asJson(session)
      const isReplaced = await this.#update(id, (stored) =>
        (stored.__fastifySessionMetadata?.generation ?? id) === expectedGeneration ? data : undefined,
      )
      if (!isReplaced)
        throw Object.assign(new Error('The session has ended or been regenerated.'), { code: 'ENOENT' })
    })
  }

  /** Renews the cookie and the expiry alone, so it neither undoes another request's change nor revives a session. */
  touch(id: string, session: object, callback?: (error: Error | null) => void): void {
    answer(callback, async () => {
      const { cookie } = asJson({ cookie: (session as SessionData).cookie })
      const loaded = this.#persisted.get(session)?.cookie
      await this.#update(id, (stored) => ({ ...stored, cookie: cookieToKeep(cookie, stored.cookie, loaded) }))
    })
  }

  /** Deletes the session, if it is there. */
  destroy(id: string, callback?: (error: Error | null) => void): void {
    answer(callback, () => this.#connection.use(async (store) => void (await store.delete(id))))
  }

  /** Gives every session, by its id. */
  all<Session>(callback: (error: Error | null, sessions?: Record<string, Session>) => void): void {
    answer(callback, () =>
      this.#connection.use(async (store) => {
        const entries: [string, unknown][] = []
        for await (const entry of store.entries()) entries.push(entry)
        return Object.fromEntries(entries) as Record<string, Session>
      }),
    )
  }

  /** Gives the number of sessions, which may include some that expired within the last second. */
  length(callback: (error: Error | null, length?: number) => void): void {
    answer(callback, () => this.#connection.use((store) => store.count()))
  }

  /** Deletes every session, and nothing else in the store. */
  clear(callback?: (error: Error | null) => void): void {
    answer(callback, () => this.#connection.use((store) => store.clear()))
  }

  /** Waits for this adapter's calls, ends its use, and closes the store if the adapter opened it. Twice is fine. */
  close(): Promise<void> {
    return this.#connection.close()
  }

  /** For express-session. Makes stored data the request's session. */
  override createSession<Session>(request: object, data: object): Session {
    const session = super.createSession<object>(request, data)
    const id = this.#loadedIds.get(data)
    if (id !== undefined) this.#persisted.set(session, { id, cookie: (data as SessionData).cookie })
    return session as Session
  }

  /** Replaces a session that is there, atomically over all processes. Resolves to whether `change` gave a new one. */
  #update(id: string, change: (stored: SessionData) => SessionData | undefined): Promise<boolean> {
    return this.#connection.use((store) =>
      store.transaction((tx) => {
        const stored = tx.getEntry(id)?.value as SessionData | undefined
        const data = stored && change(stored)
        if (!data) return false
        if (data.cookie === undefined) delete data.cookie
        tx.put(id, data, this.#ttlOf(data))
        return true
      }),
    )
  }

  #ttlOf({ cookie }: SessionData): number {
    return lifetimeOf(cookie) ?? this.#ttl
  }
}

/** Both libraries expect what their own stores do, which is `JSON.stringify`. */
function asJson(session: object): SessionData {
  return JSON.parse(JSON.stringify(session)) as SessionData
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
