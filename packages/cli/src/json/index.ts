export { ExactJson } from './exact.js'
export { stringify, untag } from './tagged.js'
