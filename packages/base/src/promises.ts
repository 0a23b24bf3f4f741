/** A promise that its maker settles later. */
export class Deferred<T = void> {
  readonly promise: Promise<T>
  resolve!: (value: T) => void
  reject!: (error: unknown) => void

  constructor() {
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve
      this.reject = reject
    })
  }
}

/** Runs tasks one at a time, in the order given. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve()

  /** If `signal` aborts while the task is still waiting, the result rejects at once and the task never runs. */
  run<T>(task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const result = new Deferred<T>()
    const giveUp = (): void => result.reject(signal?.reason)
    signal?.addEventListener('abort', giveUp, { once: true })
    this.last = this.last
      .then(() => {
        signal?.removeEventListener('abort', giveUp)
        signal?.throwIfAborted()
        return task()
      })
      .then(result.resolve, result.reject)
    return result.promise
  }

  /** Resolves when every task given so far has ended, one way or the other. */
  async drained(): Promise<void> {
    await this.last
  }
}

/** Resolves when any of the signals has aborted. */
export async function aborted(...signals: AbortSignal[]): Promise<void> {
  if (signals.some((signal) => signal.aborted)) return
  await withAnySignal(
    signals,
    ({ signal }) => new Promise((resolve) => signal.addEventListener('abort', resolve)),
  )
}

/** Settles as `work` does, or rejects as soon as `signal` aborts. The work itself goes on. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(signal?.reason as Error)
    if (signal?.aborted) giveUp()
    signal?.addEventListener('abort', giveUp)
    void work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', giveUp))
  })
}

/** Runs `task` with a signal that aborts when any of `signals` does. */
export async function withAnySignal<T>(
  signals: (AbortSignal | undefined)[],
  task: (controller: AbortController) => Promise<T>,
): Promise<T> {
  const controller = new AbortController()
  const forward = (): void => controller.abort(signals.find((signal) => signal?.aborted)?.reason)
  for (const signal of signals) {
    signal?.throwIfAborted()
  }
  for (const signal of signals) signal?.addEventListener('abort', forward)
  try {
    return await task(controller)
  } finally {
    for (const signal of signals) signal?.removeEventListener('abort', forward)
  }
}
