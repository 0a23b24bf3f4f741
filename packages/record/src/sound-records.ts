import { type Block, crc32Of } from '@firkin/base'
import { HEADER_BYTES } from './layout.js'
import { RecordView } from './record-view.js'

/** The CRC of any bytes that end in their own CRC, whatever the seed. */
const RESIDUE = 0x2144_df1c

/**
 * Checks all the whole records that a block's first `length` bytes begin with, in one call of the runtime's CRC, which
 * for small records is three times as fast as checking each. Returns where they end, or 0 if any is damaged.
 *
 * A sound record leaves the CRC at `RESIDUE`, where the next should start from the salt. A seed acts as if it were
 * xored into the first four bytes, so the difference is put there for the moment. Damage stays in the CRC to the end.
 */
export function endOfSoundRecords(block: Block, length: number, salt: number): number {
  const end = xorIntoRecords(block, length, RESIDUE ^ salt)
  const crc = crc32Of(block, 0, end, RESIDUE)
  xorIntoRecords(block, length, RESIDUE ^ salt)
  return crc === RESIDUE ? end : 0
}

/** Xors the first word of each record. That is part of its timestamp, so the sizes stay readable. */
function xorIntoRecords(block: Block, length: number, mask: number): number {
  const { view } = block
  const record = new RecordView()
  let start = 0
  while (start + HEADER_BYTES <= length && record.readHeader(block, start) && start + record.size <= length) {
    view.setInt32(start, view.getInt32(start, true) ^ mask, true)
    start += record.size
  }
  return start
}
