/** The public types. */
export type * from './stats.js'
export type * from './types.js'
