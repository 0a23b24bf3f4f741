import { onAbort } from './abort.js'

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
    const cancel = onAbort([signal], result.reject)
    this.last = this.last
      .then(() => {
        cancel()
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
