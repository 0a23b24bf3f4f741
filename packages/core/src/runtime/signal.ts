/** Something that happens now and then. It lets a lower part be heard by parts that it knows nothing of. */
export class Signal<T = void> {
  private readonly listeners = new Set<(news: T) => void>()

  get isAwaited(): boolean {
    return this.listeners.size > 0
  }

  /** Until the result is called. */
  listen(listener: (news: T) => void): () => void {
    this.listeners.add(listener)
    return () => void this.listeners.delete(listener)
  }

  /** Resolves the next time that it happens, or when `abort` does. */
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

  fire(news: T): void {
    if (this.isAwaited) for (const listener of this.listeners) listener(news)
  }
}
