import { after } from '@firkin/base'

/** Rejects as soon as `signal` aborts. The NATS client takes no signal, so `work` is left to end by itself. */
export function unlessAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error)
    if (signal.aborted) abort()
    else signal.addEventListener('abort', abort)
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
  })
}

/** Rejects if `signal` aborts first. */
export async function pause(durationMs: number, signal: AbortSignal): Promise<void> {
  let cancel: (() => void) | undefined
  const over = new Promise<void>((resolve) => (cancel = after(durationMs, resolve, true)))
  await unlessAborted(signal, over).finally(cancel)
}

/** Rejects if `work` has not settled in time. */
export function within<T>(durationMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = after(durationMs, () => reject(new Error('no server answers')), true)
    void work.then(resolve, reject).finally(cancel)
  })
}

/** A controller that also aborts when `parent` does. Abort it in the end, or `parent` keeps a listener for it. */
export function childController(parent: AbortSignal): AbortController {
  const child = new AbortController()
  const forward = (): void => child.abort(parent.reason)
  if (parent.aborted) forward()
  else parent.addEventListener('abort', forward)
  child.signal.addEventListener('abort', () => parent.removeEventListener('abort', forward))
  return child
}
