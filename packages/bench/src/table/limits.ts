/** What bare system calls do with a row's bytes: no index, no CRC, no promises. */
import { closeSync, fdatasyncSync, openSync, readSync, rmSync, writeSync } from 'node:fs'
import { Random } from '../data/random.js'
import { KEY_BYTES, RECORD_OVERHEAD_BYTES } from '../data/records.js'
import type { Limit } from './rows.js'
import { timeSlices } from './stopwatch.js'

/** Synced writes go round in this much written space, since a sync that extends a file costs more. */
const SYNCED_FILE_BYTES = 4 * 1024 * 1024
const FILL = Buffer.alloc(64 * 1024, 1)

export function recordBytesOf({ valueBytes }: Limit): number {
  return KEY_BYTES + valueBytes + RECORD_OVERHEAD_BYTES
}

/** Records a second. */
export async function measureLimit(limit: Limit, path: string, keys: number, boxMs: number): Promise<number> {
  const { call, recordsPerCall } = limit
  const bytes = Buffer.alloc(recordsPerCall * recordBytesOf(limit), 2)
  const file = openSync(path, 'w+')
  const random = new Random(0)
  const syncedPlaces = Math.floor(SYNCED_FILE_BYTES / bytes.length)
  const { filledBytes, callsPerSlice, perform } = {
    write: {
      filledBytes: 0,
      callsPerSlice: Math.ceil(4000 / recordsPerCall),
      perform: (index: number) => writeSync(file, bytes, 0, bytes.length, index * bytes.length),
    },
    sync: {
      filledBytes: SYNCED_FILE_BYTES,
      callsPerSlice: 32,
      perform: (index: number) => {
        writeSync(file, bytes, 0, bytes.length, (index % syncedPlaces) * bytes.length)
        fdatasyncSync(file)
      },
    },
    pread: {
      filledBytes: keys * bytes.length,
      callsPerSlice: 4000,
      perform: () => readSync(file, bytes, 0, bytes.length, random.below(keys) * bytes.length),
    },
  }[call]

  try {
    for (let filled = 0; filled < filledBytes;) filled += writeSync(file, FILL)
    fdatasyncSync(file)
    const total = Math.ceil(keys / recordsPerCall)
    const { perSecond } = await timeSlices({ total, sliceLength: callsPerSlice, boxMs }, (start, end) => {
      for (let index = start; index < end; index++) perform(index)
    })
    return perSecond * recordsPerCall
  } finally {
    closeSync(file)
    rmSync(path)
  }
}
