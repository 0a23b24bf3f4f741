import { source } from 'firkin:worker'
import { bundledThreads } from './bundled-threads.js'
import type { Threads } from './threads.js'

/** Takes the place of `start-threads.ts` in the build for bundlers, which must not pull piscina in. */
export function startThreads(maxThreads: number): Promise<Threads> {
  return Promise.resolve(bundledThreads(source, maxThreads))
}
