import * as firkin from 'firkin'
import tour from './tour.cjs'

await tour(firkin, '.')
console.log('tour done')
