// Bundled into the engine in place of the globals of these names, which Jest's jsdom environment lacks or replaces.
import { setMaxListeners } from 'node:events'
import util from 'node:util'

export const { TextDecoder, TextEncoder } = util

/** Node's functions refuse jsdom's signals. */
function nodesAbortController() {
  try {
    setMaxListeners(0, new globalThis.AbortController().signal)
    return globalThis.AbortController
  } catch {
    return util.transferableAbortController().constructor
  }
}

export const AbortController = nodesAbortController()
