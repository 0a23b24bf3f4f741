import { NEVER } from '@firkin/record'
import { engines, type Store } from '../store/store.js'
import type { KeyInput } from '../types/api.js'
import type { WriterEngine } from '../engines/writer-engine.js'
import { encodeValue } from '../values/value-codec.js'

/** What `firkin import` needs and `put` cannot give: an exact deadline, and a refusal before the next write. */
export class Load {
  readonly #store: Store

  constructor(store: Store) {
    this.#store = store
  }

  /** 0 for a key that is absent. From memory. */
  versionOf(key: KeyInput): number {
    return this.#writer.contents.lookup.versionOf(key)
  }

  /** Throws if the key or value is refused. The caller checks that `expiresAt` is a whole, valid time. */
  put(key: KeyInput, value: unknown, expiresAt: number = NEVER): Promise<void> {
    const { writes } = this.#writer
    const batch = writes.beginBatch()
    encodeValue(value, batch.draft, key)
    batch.put(writes.key.load(key), expiresAt)
    return writes.commit(batch, undefined, undefined)
  }

  get #writer(): WriterEngine {
    const engine = engines.get(this.#store)!
    engine.context.lifetime.requireOpen()
    return engine.writer()
  }
}
