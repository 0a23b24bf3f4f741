import { NEVER } from '@firkin/record'
import type { Engine } from '../engines/engine.js'
import type { Keyspace } from '../keys/keyspace.js'
import { engines, type Store } from '../store/store.js'
import { CALLS } from '../store/sub-store.js'
import type { KeyInput, SubStore } from '../types/api.js'

/** What `firkin import` needs and `put` cannot give: an exact deadline, and a refusal before the next write. */
export class Load {
  readonly #store: Store
  readonly #space: Keyspace

  /** The keys are those of `sub`: one of the store's sub-stores, or the store itself. */
  constructor(store: Store, sub: SubStore = store) {
    this.#store = store
    this.#space = (sub as Store)[CALLS].space
  }

  /** 0 for a key that is absent. From memory. */
  versionOf(key: KeyInput): number {
    return this.#engine.contents.lookup.versionOf(this.#space.key(key))
  }

  /** Throws if the key or value is refused. The caller checks that `expiresAt` is a whole, valid time. */
  put(key: KeyInput, value: unknown, expiresAt: number = NEVER): Promise<void> {
    return this.#engine.writer().putUntil(this.#space.key(key), value, expiresAt)
  }

  get #engine(): Engine {
    const engine = engines.get(this.#store)!
    engine.context.lifetime.requireOpen()
    return engine
  }
}
