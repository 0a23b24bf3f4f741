// A time series. Readings sort by device and then by time, and leave after a week. Their hourly sums stay.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { open } from 'firkin'

const MINUTE = 60 * 1000
const HOUR = 60 * MINUTE
const MIDNIGHT = Date.UTC(2030, 0, 1)

const directory = mkdtempSync(join(tmpdir(), 'firkin-series-'))
const db = await open(directory)
const readings = db.sub('readings', { keyEncoding: 'tuple', ttl: 7 * 24 * HOUR })
const hourly = db.sub('hourly', { keyEncoding: 'tuple' })

function record(device, time, litres) {
  return Promise.all([
    readings.put([device, time], litres),
    hourly.increment([device, time - (time % HOUR)], litres),
  ])
}

// Writes that are made together share one sync.
const writes = []
for (let minute = 0; minute < 180; minute++) {
  writes.push(
    record('pump-1', MIDNIGHT + minute * MINUTE, minute),
    record('pump-10', MIDNIGHT + minute * MINUTE, 5),
  )
}
await Promise.all(writes)

const clock = (time) => new Date(time).toISOString().slice(11, 16)
const [[[, time], litres]] = readings.entries({ prefix: ['pump-1'], reverse: true, limit: 1 })
console.log(`Latest from pump-1: ${litres} litres at ${clock(time)}`)

const secondHour = { gte: ['pump-1', MIDNIGHT + HOUR], lt: ['pump-1', MIDNIGHT + 2 * HOUR] }
console.log(`${readings.count(secondHour)} of ${readings.count()} readings are its second hour's`)
for (const [[, hour], sum] of hourly.entries({ prefix: ['pump-1'] }))
  console.log(`  from ${clock(hour)}: ${sum} litres`)

await db.close()
rmSync(directory, { recursive: true })
