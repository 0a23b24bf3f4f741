/** Waits that keep the process alive, as replication must. */
import { after, unlessAborted } from '@firkin/base'

/** Rejects if `signal` aborts first. */
export async function pause(durationMs: number, signal: AbortSignal): Promise<void> {
  let cancel: (() => void) | undefined
  const over = new Promise<void>((resolve) => (cancel = after(durationMs, resolve, true)))
  await unlessAborted(over, signal).finally(cancel)
}

/** Rejects if `work` has not settled in time. */
export function within<T>(durationMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = after(durationMs, () => reject(new Error('no server answers')), true)
    void work.then(resolve, reject).finally(cancel)
  })
}
