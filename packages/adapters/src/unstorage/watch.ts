import { asFirkinError, hasCode } from '@firkin/base'
import type { StringKeyStore } from '../connection/index.js'

type Listener = (event: 'update' | 'remove', key: string) => unknown

/** Reports every later write, from any process, until the result is called, `disposed` aborts or the store closes. */
export function watch(store: StringKeyStore, listener: Listener, disposed: AbortSignal): () => void {
  const stopper = new AbortController()
  const stop = (): void => {
    disposed.removeEventListener('abort', stop)
    stopper.abort()
  }
  disposed.addEventListener('abort', stop)
  follow(store, listener, stopper.signal).catch((error: unknown) => stopper.signal.aborted || warn(error))
  return stop
}

async function follow(store: StringKeyStore, listener: Listener, signal: AbortSignal): Promise<void> {
  for (;;) {
    try {
      for await (const { type, key } of store.changes(signal))
        notify(listener, type === 'put' ? 'update' : 'remove', key)
      return
    } catch (error) {
      // Changes that a merge has dropped cannot be reported, but later ones can.
      if (!hasCode(error, 'FIRKIN_VERSION_GONE')) throw error
      warn(error)
    }
  }
}

function notify(listener: Listener, ...event: Parameters<Listener>): void {
  try {
    listener(...event)
  } catch (error) {
    warn(error)
  }
}

function warn(error: unknown): void {
  process.emitWarning(asFirkinError(error, "unstorage's watch"))
}
