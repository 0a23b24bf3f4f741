import { after } from '@firkin/record'

/** The NATS client takes no signal, so a request is left to end by itself. */
export function unlessAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error)
    if (signal.aborted) abort()
    else signal.addEventListener('abort', abort)
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
  })
}

export async function pause(durationMs: number, signal: AbortSignal): Promise<void> {
  let cancel: (() => void) | undefined
  const over = new Promise<void>((resolve) => (cancel = after(durationMs, resolve, true)))
  await unlessAborted(signal, over).finally(cancel)
}

export function within<T>(durationMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = after(durationMs, () => reject(new Error('no server answers')), true)
    void work.then(resolve, reject).finally(cancel)
  })
}

/** Aborts when `parent` does. It must be aborted in the end, or `parent` keeps it. */
export function childOf(parent: AbortSignal): AbortController {
  const child = new AbortController()
  const forward = (): void => child.abort(parent.reason)
  if (parent.aborted) forward()
  else parent.addEventListener('abort', forward)
  child.signal.addEventListener('abort', () => parent.removeEventListener('abort', forward))
  return child
}

/** Runs tasks one at a time, in the order given. */
export class Turnstile {
  private last: Promise<unknown> = Promise.resolve()

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task)
    this.last = result.catch(() => {})
    return result
  }
}
