import { open, type Store } from '@firkin/core'

const byPath = new Map<string, SharedStore>()

/**
 * One directory's store, for all the adapters in this thread that name it. Keyv needs an adapter for each
 * namespace, and a store has only one writer.
 */
export class SharedStore {
  private users = 0
  private opened: Promise<Store> | undefined
  private closed: Promise<unknown> = Promise.resolve()

  private constructor(private readonly path: string) {}

  /** `path` is absolute. Each call needs its `leave`. */
  static join(path: string): SharedStore {
    const shared = byPath.get(path) ?? new SharedStore(path)
    byPath.set(path, shared)
    shared.users++
    return shared
  }

  /** Always the same promise, so callers go on in call order. After a failure, the next call tries again. */
  store(): Promise<Store> {
    if (this.opened) return this.opened
    const opened = (this.opened = this.closed.then(() => open(this.path)))
    opened.catch(() => {
      if (this.opened === opened) this.opened = undefined
    })
    return opened
  }

  /** The last to leave closes the store. */
  async leave(): Promise<void> {
    if (--this.users > 0) return
    // Whoever waited for an open that failed has been told.
    const closing = this.opened?.then(
      (store) => store.close(),
      () => {},
    )
    this.opened = undefined
    const closed = (this.closed = Promise.allSettled([this.closed, closing]))
    await closed
    if (this.users === 0 && this.closed === closed) byPath.delete(this.path)
    return closing
  }
}
