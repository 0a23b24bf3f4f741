import { source } from 'firkin:worker'
import { BareThread } from './bare-thread.js'
import type { Thread } from './thread-pool.js'

/** Takes the place of `start-thread.ts` in the build for bundlers, which must not pull piscina in. */
export function startThread(): Promise<Thread> {
  return Promise.resolve(new BareThread(source))
}
