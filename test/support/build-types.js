// A global setup, for the tests that read the type declarations.
import { keepBuilt } from './build.js'

export default (project) => keepBuilt(project)
