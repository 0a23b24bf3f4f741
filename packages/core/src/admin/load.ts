import { NEVER } from '@firkin/record'
import type { KeyInput, SubStore } from '../api/index.js'
import type { Engine } from '../engines/index.js'
import type { Keyspace } from '../keys/index.js'
import { engines, SCOPE, type Store } from '../store/index.js'
import type { Batch } from '../writing/index.js'

/** What `firkin import` needs and `put` cannot give: an exact deadline, and a refusal before the next write. */
export class Load {
  readonly #store: Store
  readonly #space: Keyspace
  /** On a guest of a shared store, the keys whose puts have no version yet. */
  readonly #unsettled = new Set<string>()

  /** The keys are those of `sub`: one of the store's sub-stores, or the store itself. */
  constructor(store: Store, sub: SubStore = store) {
    this.#store = store
    this.#space = (sub as Store)[SCOPE].space
  }

  /** The key's version: 0 if it is absent, and `Infinity` if its put is on its way to the owner. */
  versionOf(key: KeyInput): number {
    if (this.#unsettled.size > 0 && this.#unsettled.has(nameOf(key))) return Infinity
    return this.#engine.contents.lookup.versionOf(this.#space.key(key))
  }

  /** Throws if the key or value is refused. The caller checks that `expiresAt` is a whole, valid time. */
  put(key: KeyInput, value: unknown, expiresAt: number = NEVER): Promise<void> {
    const engine = this.#engine
    const scope = this.#store[SCOPE]
    const fill = (batch: Batch): void => batch.putValue(this.#space.key(key), value, expiresAt)
    const put = scope.submit<void>({ type: 'batch', fill, sync: scope.syncs(undefined) })
    if (!engine.earlierWrites) return put
    const name = nameOf(key)
    this.#unsettled.add(name)
    return put.finally(() => this.#unsettled.delete(name))
  }

  get #engine(): Engine {
    const engine = engines.get(this.#store)!
    engine.context.lifetime.requireOpen()
    return engine
  }
}

function nameOf(key: KeyInput): string {
  return Buffer.from(key as Uint8Array).toString('latin1')
}
