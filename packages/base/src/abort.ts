/** Waiting on abort signals. `AbortSignal.any` is missing from Node 20.0, and takes no signal of jsdom's. */
import type { Cancel } from './timers.js'

type Signals = (AbortSignal | undefined)[]

/** Calls `listener` once, when the first of `signals` aborts, or now if one has. The result stops the listening. */
export function onAbort(signals: Signals, listener: (reason: unknown) => void): Cancel {
  const cancel = (): void => signals.forEach((signal) => signal?.removeEventListener('abort', check))
  function check(): void {
    const first = signals.find((signal) => signal?.aborted)
    if (!first) return
    cancel()
    listener(first.reason)
  }
  for (const signal of signals) signal?.addEventListener('abort', check)
  check()
  return cancel
}

/** Resolves when any of the signals has aborted. */
export function aborted(...signals: AbortSignal[]): Promise<void> {
  return new Promise((resolve) => onAbort(signals, () => resolve()))
}

/** Settles as `work` does, or rejects as soon as `signal` aborts. The work itself goes on. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = onAbort([signal], reject)
    void work.then(resolve, reject).finally(cancel)
  })
}

/** Runs `task` with a controller that aborts when any of `signals` does. Rejects without running it if one already has. */
export async function withAnySignal<T>(
  signals: Signals,
  task: (controller: AbortController) => Promise<T>,
): Promise<T> {
  const controller = new AbortController()
  const cancel = onAbort(signals, (reason) => controller.abort(reason))
  try {
    controller.signal.throwIfAborted()
    return await task(controller)
  } finally {
    cancel()
  }
}

/** A controller that also aborts when `parent` does. Abort it in the end, or `parent` keeps a listener for it. */
export function childController(parent: AbortSignal): AbortController {
  const child = new AbortController()
  onAbort([parent, child.signal], (reason) => child.abort(reason))
  return child
}
