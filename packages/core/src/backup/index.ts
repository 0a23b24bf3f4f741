/** Copies of a store, taken while it is written. */
export { backup } from './backup.js'
