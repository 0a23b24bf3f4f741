/** An event with listeners. It lets a lower layer notify layers that it does not import. */
export class Signal<T = void> {
  private readonly listeners = new Set<(event: T) => void>()

  /** Adds a listener, until the result is called. */
  listen(listener: (event: T) => void): () => void {
    this.listeners.add(listener)
    return () => void this.listeners.delete(listener)
  }

  /**
   * Resolves when the event next fires, or when `abort` aborts. It does not notice an `abort` that has aborted already.
   */
  next(abort?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.listeners.delete(wake)
        abort?.removeEventListener('abort', wake)
        resolve()
      }
      this.listeners.add(wake)
      abort?.addEventListener('abort', wake)
    })
  }

  fire(event: T): void {
    if (this.listeners.size > 0) for (const listener of this.listeners) listener(event)
  }
}
