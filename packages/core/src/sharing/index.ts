/** A store that several processes write: one owns the log, and the others are its guests. */
export { openHandle } from './handle-group.js'
export { Handle } from './handle.js'
export type { Shipped } from './publishers.js'
