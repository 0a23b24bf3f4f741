import { EventEmitter } from 'node:events'

const COOKIE_DEFAULTS: object = { path: '/', expires: null, httpOnly: true }

interface Cookie {
  expires?: unknown
  originalMaxAge?: unknown
}

interface Request {
  sessionID: string
  session: { cookie: Cookie }
}

/** The classes of express-session's own sessions and cookies. */
interface Classes {
  Session: new (request: object, data: object) => Request['session']
  /** express-session replaces this prototype whole, so it has no `constructor` to call. */
  cookiePrototype: object
}

/** express-session gives each store a `generate`, which puts a new session and its id on a request. */
interface SessionGenerator {
  generate(request: object): void
}

/**
 * What express-session expects a store to inherit from its own `Store`. That cannot be imported, since a Fastify
 * application does not have it, so its classes are learnt from the first session that it makes here.
 */
export abstract class ExpressStore extends EventEmitter {
  #classes: Classes | undefined

  abstract get<Session>(id: string, callback: (error: Error | null, session?: Session | null) => void): void
  abstract destroy(id: string, callback?: (error: Error | null) => void): void

  /** For express-session. Replaces a request's session with an empty one. */
  regenerate(request: object, callback: (error: Error | null) => void): void {
    this.destroy((request as Request).sessionID, (error) => {
      ;(this as unknown as SessionGenerator).generate(request)
      callback(error)
    })
  }

  /** For express-session. Gives a session without a request, as an object that can `save` itself. */
  load<Session>(id: string, callback: (error: Error | null, session?: Session) => void): void {
    this.get<object>(id, (error, data) => {
      let session: Session | undefined
      try {
        if (data) session = this.createSession({ sessionID: id, sessionStore: this, headers: {} }, data)
      } catch (thrown) {
        error = thrown as Error
      }
      callback(error, session)
    })
  }

  /** For express-session. Makes stored data the request's session. */
  createSession<Session>(request: object, data: object): Session {
    const classes = (this.#classes ??= this.#learnClasses(request))
    const stored = (data as Request['session']).cookie
    const cookie = Object.assign(Object.create(classes.cookiePrototype) as Cookie, COOKIE_DEFAULTS, stored)
    if (typeof stored.expires === 'string') cookie.expires = new Date(stored.expires)
    // The setter of `expires` has overwritten `originalMaxAge`.
    cookie.originalMaxAge = stored.originalMaxAge ?? cookie.originalMaxAge
    return ((request as Request).session = new classes.Session(request, { ...data, cookie })) as Session
  }

  #learnClasses(request: object): Classes {
    const scratchRequest = Object.create(request) as Request
    ;(this as unknown as SessionGenerator).generate(scratchRequest)
    const { session } = scratchRequest
    return {
      Session: session.constructor,
      cookiePrototype: Object.getPrototypeOf(session.cookie) as object,
    } as Classes
  }
}
