require('./round-trip.cjs')(require('firkin'))
