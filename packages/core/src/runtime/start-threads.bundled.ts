import { source } from 'firkin:worker'
import { BareThreads } from './bare-threads.js'
import type { Threads } from './workers.js'

/** Takes the place of `start-threads.ts` in the build for bundlers, which must not pull piscina in. */
export function startThreads(): Promise<Threads> {
  return Promise.resolve(new BareThreads(source))
}
