import { FirkinError, open } from 'firkin'
import roundTrip from './round-trip.cjs'

await roundTrip({ open, FirkinError })
