import { asFirkinError, childController, hasCode } from '@firkin/base'
import type { KeyChange, StringKeyStore } from '../connection/index.js'

type Listener = (event: 'update' | 'remove', key: string) => unknown

/** Reports every later write, from any process, until the result is called, `disposed` aborts or the store closes. */
export async function watch(
  store: StringKeyStore,
  listener: Listener,
  disposed: AbortSignal,
): Promise<() => void> {
  const stopper = childController(disposed)
  const { signal } = stopper
  const follow = async (changes: AsyncIterable<KeyChange>): Promise<void> => {
    try {
      for await (const { type, key } of changes) notify(listener, type === 'put' ? 'update' : 'remove', key)
    } catch (error) {
      // Changes that a merge has dropped cannot be reported, but later ones can.
      if (!hasCode(error, 'FIRKIN_VERSION_GONE')) throw error
      warn(error)
      return follow(await store.changes(signal))
    }
  }
  follow(await store.changes(signal)).catch((error: unknown) => signal.aborted || warn(error))
  return () => stopper.abort()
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
