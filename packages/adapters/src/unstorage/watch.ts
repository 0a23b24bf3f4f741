import { asFirkinError, hasCode } from '@firkin/record'
import type { Shelf } from '../backing/shelf.js'

type Listener = (event: 'update' | 'remove', key: string) => unknown

/** Tells of every later write, from any process, until the result is called, `disposed` aborts or the store closes. */
export function watch(shelf: Shelf, listener: Listener, disposed: AbortSignal): () => void {
  const stopper = new AbortController()
  const stop = (): void => {
    disposed.removeEventListener('abort', stop)
    stopper.abort()
  }
  disposed.addEventListener('abort', stop)
  follow(shelf, listener, stopper.signal).catch((error: unknown) => stopper.signal.aborted || warn(error))
  return stop
}

async function follow(shelf: Shelf, listener: Listener, signal: AbortSignal): Promise<void> {
  for (;;) {
    try {
      for await (const change of shelf.db.changes({ since: shelf.version, live: true, signal })) {
        const key = shelf.keyOf(change.key, () => change.value)
        if (key !== undefined) tell(listener, change.type === 'put' ? 'update' : 'remove', key)
      }
      return
    } catch (error) {
      // What was merged away cannot be told, but what comes next can.
      if (!hasCode(error, 'FIRKIN_VERSION_GONE')) throw error
      warn(error)
    }
  }
}

function tell(listener: Listener, ...news: Parameters<Listener>): void {
  try {
    listener(...news)
  } catch (error) {
    warn(error)
  }
}

function warn(error: unknown): void {
  process.emitWarning(asFirkinError(error, "unstorage's watch"))
}
