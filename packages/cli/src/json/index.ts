export { ExactJson } from './exact.js'
export { isFields, stringify, untag } from './tagged.js'
