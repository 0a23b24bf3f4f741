import { NEVER } from '@firkin/record'
import { engines, type Store } from '../api/store.js'
import type { KeyInput } from '../api/types.js'
import type { WriterEngine } from '../engines/writer-engine.js'
import { versionOf } from '../reading/lookup.js'
import { encodeValue } from '../values/value-codec.js'
import { Batch, Staged } from '../writing/staged.js'

/** What `firkin import` needs and `put` cannot give: an exact deadline, and a refusal before the next write. */
export class Load {
  readonly #store: Store

  constructor(store: Store) {
    this.#store = store
  }

  /** 0 for a key that is absent. From memory. */
  versionOf(key: KeyInput): number {
    return versionOf(this.#writer.contents, key)
  }

  /** Throws if the key or value is refused. The caller checks that `expiresAt` is a whole, valid time. */
  put(key: KeyInput, value: unknown, expiresAt: number = NEVER): Promise<void> {
    const write = new Staged()
    encodeValue(value, write, key)
    write.expiresAt = expiresAt
    const { contents, writes } = this.#writer
    const batch = new Batch(contents.expiry.now().time)
    batch.add(write, contents.key.load(key))
    return writes.commit(batch, undefined, undefined)
  }

  get #writer(): WriterEngine {
    const engine = engines.get(this.#store)!
    engine.context.requireOpen()
    return engine.writer()
  }
}
