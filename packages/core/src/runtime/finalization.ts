const abandoned = new FinalizationRegistry<() => void>((release) => release())

/**
 * Ties a resource to an object that a caller holds: it is released when the returned function is first called,
 * or else when `holder` is collected. `release` must not refer to `holder`, or that never happens.
 */
export function releaseOnce(holder: object, release: () => void): () => void {
  const token = {}
  abandoned.register(holder, release, token)
  return () => {
    if (abandoned.unregister(token)) release()
  }
}

/** Wraps a generator so that `release` is called however it ends. Its own `finally` does not run if it never started. */
export class ReleasingIterator<T> implements AsyncIterableIterator<T> {
  readonly #source: AsyncGenerator<T, void>
  readonly #release: () => void
  readonly #interrupt: (() => void) | undefined

  /** A generator cannot be returned from while it waits, so one that may wait for ever must be `interrupt`ed. */
  constructor(source: AsyncGenerator<T, void>, release: () => void, interrupt?: () => void) {
    this.#interrupt = interrupt
    this.#source = source
    this.#release = releaseOnce(source, release)
  }

  next(): Promise<IteratorResult<T, void>> {
    return this.#source.next().then(this.#pass, this.#fail)
  }

  return(): Promise<IteratorResult<T, void>> {
    this.#interrupt?.()
    return this.#source.return().then(this.#pass, this.#fail)
  }

  [Symbol.asyncIterator](): this {
    return this
  }

  readonly #pass = (step: IteratorResult<T, void>): IteratorResult<T, void> => {
    if (step.done) this.#release()
    return step
  }

  readonly #fail = (error: unknown): never => {
    this.#release()
    throw error
  }
}
