import { NEVER } from '@firkin/record'
import type { Engine } from '../engines/engine.js'
import { engines, type Store } from '../store/store.js'
import type { KeyInput } from '../types/api.js'

/** What `firkin import` needs and `put` cannot give: an exact deadline, and a refusal before the next write. */
export class Load {
  readonly #store: Store

  constructor(store: Store) {
    this.#store = store
  }

  /** 0 for a key that is absent. From memory. */
  versionOf(key: KeyInput): number {
    return this.#engine.contents.lookup.versionOf(key)
  }

  /** Throws if the key or value is refused. The caller checks that `expiresAt` is a whole, valid time. */
  put(key: KeyInput, value: unknown, expiresAt: number = NEVER): Promise<void> {
    return this.#engine.writer().putUntil(key, value, expiresAt)
  }

  get #engine(): Engine {
    const engine = engines.get(this.#store)!
    engine.context.lifetime.requireOpen()
    return engine
  }
}
