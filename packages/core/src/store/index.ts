/** `open` and `Store`: the calls as users make them. */
export { Calls } from './calls.js'
export { open, openIn } from './open.js'
export { engines, Store, type StoreEvents } from './store.js'
export { CALLS } from './sub-store.js'
