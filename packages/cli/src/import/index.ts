export { Importer, type Tally } from './importer.js'
export { doubtful, type Request } from './rows.js'
export { Source } from './source.js'
