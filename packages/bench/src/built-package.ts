/** Firkin as its users get it: the files in dist/, found through the package's own `exports`. */
import { createRequire } from 'node:module'
import type * as Firkin from '@firkin/core'

// The bundle runs from packages/bench/dist.
export const requireFromRoot = createRequire(new URL('../../../package.json', import.meta.url))

export function firkin(): typeof Firkin {
  return requireFromRoot('firkin') as typeof Firkin
}
