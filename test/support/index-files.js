import { crc32 } from 'node:zlib'

/** Matches the name of an index file, which a store can rebuild from its partitions. */
export const INDEX_FILE = /^(hashtable|keys|history|recency)\.\d+/

const SECTOR_BYTES = 1024
const CRC_AT = SECTOR_BYTES - 4

/** Changes some sector of an index file's bytes, and gives it a CRC that holds. `token` is the file's. */
export function forgeSector(random, bytes, token) {
  const someSector = () => 1 + random.below(bytes.length / SECTOR_BYTES - 1)
  const payloadOf = (sector) => bytes.subarray(sector * SECTOR_BYTES, sector * SECTOR_BYTES + CRC_AT)
  const sector = someSector()
  const payload = payloadOf(sector)
  const used = 1 + payload.findLastIndex((byte) => byte !== 0)
  // A node's header and its offsets come first, and the way back to its first sector comes last.
  const at = random.pick([
    random.below(9),
    random.below(64),
    random.below(used),
    random.below(used),
    CRC_AT - 1,
  ])
  const end = Math.min(CRC_AT, at + 1 + random.below(12))
  random.pick([
    () => (payload[at] ^= 1 << random.below(8)),
    () => (payload[at] = random.below(256)),
    () => payload.fill(random.pick([0, 0x7f, 0x80, 0xff]), at, end),
    () => payload.copyWithin(random.below(used), at, end),
    () => payloadOf(someSector()).copy(payload),
  ])()
  bytes.writeUInt32LE(crc32(payload, (token ^ sector) >>> 0), sector * SECTOR_BYTES + CRC_AT)
}
