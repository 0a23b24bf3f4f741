export { Follower } from './follower.js'
