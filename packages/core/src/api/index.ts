/** The public types. */
export type * from './indexes.js'
export type * from './stats.js'
export type * from './types.js'
