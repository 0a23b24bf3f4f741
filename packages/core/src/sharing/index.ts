/** A store that several processes write: one owns the log, and the others are its guests. */
export { Handle } from './handle.js'
export { openHandle } from './membership.js'
export type { Shipped } from './publishers.js'
