export { Tenure } from './tenure.js'
