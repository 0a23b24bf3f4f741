import { randomBytes } from 'node:crypto'
import { Block, unsupportedFormat } from '@firkin/base'
import {
  encodeHeader,
  type File,
  HeaderAt,
  isKnownFormat,
  isSoundHeader,
  PARTITION_HEADER_BYTES,
} from '@firkin/files'

const STORE_ID_BYTES = 12

export enum PartitionKind {
  /** Written by the store's writer, in whole batches. */
  Log = 1,
  /** Written by a merge or a repair, from the records of other partitions. */
  Merged = 2,
  /** Written by the `Writer` of `firkin/record`, and part of no store. */
  Standalone = 3,
}

/** What all the partitions of one store have in common. */
export interface StoreIdentity {
  storeId: string
  /** The seed of every record's CRC, so that bytes inside a value cannot pass for a record. */
  salt: number
}

export interface PartitionHeader extends StoreIdentity {
  kind: PartitionKind
  id: number
  capacity: number
  createdAt: number
  /** The log partition before this one, as it was sealed. Its id is 0 if there is none. */
  predecessor: { id: number; size: number; version: number }
}

export const NO_PREDECESSOR = { id: 0, size: 0, version: 0 }

export function newIdentity(): StoreIdentity {
  return { storeId: randomBytes(STORE_ID_BYTES).toString('hex'), salt: randomBytes(4).readInt32LE() }
}

export function encodePartitionHeader(header: PartitionHeader): Buffer {
  return encodeHeader(header.kind, (bytes) => {
    const block = new Block(bytes)
    bytes.writeUInt32LE(header.id, HeaderAt.Id)
    bytes.write(header.storeId, HeaderAt.StoreId, STORE_ID_BYTES, 'hex')
    bytes.writeInt32LE(header.salt, HeaderAt.Salt)
    bytes.writeUInt32LE(header.capacity, HeaderAt.Capacity)
    block.setUint64(HeaderAt.CreatedAt, Math.floor(header.createdAt))
    bytes.writeUInt32LE(header.predecessor.id, HeaderAt.PredecessorId)
    bytes.writeUInt32LE(header.predecessor.size, HeaderAt.PredecessorSize)
    block.setUint64(HeaderAt.PredecessorVersion, header.predecessor.version)
  })
}

/** Returns `undefined` for a header that is torn, damaged or not Firkin's. Throws for a newer format. */
export function decodePartitionHeader(bytes: Buffer, path: string): PartitionHeader | undefined {
  if (!isSoundHeader(bytes)) return undefined
  const block = new Block(bytes)
  const format = bytes.readUInt16LE(HeaderAt.Format)
  const kind = bytes.readUInt16LE(HeaderAt.Kind)
  if (!isKnownFormat(format)) throw unsupportedFormat(path, `format ${format}`)
  if (PartitionKind[kind] === undefined) throw unsupportedFormat(path, 'a partition of a newer kind')
  return {
    kind,
    id: bytes.readUInt32LE(HeaderAt.Id),
    storeId: bytes.toString('hex', HeaderAt.StoreId, HeaderAt.StoreId + STORE_ID_BYTES),
    salt: bytes.readInt32LE(HeaderAt.Salt),
    capacity: bytes.readUInt32LE(HeaderAt.Capacity),
    createdAt: block.getUint64(HeaderAt.CreatedAt),
    predecessor: {
      id: bytes.readUInt32LE(HeaderAt.PredecessorId),
      size: bytes.readUInt32LE(HeaderAt.PredecessorSize),
      version: block.getUint64(HeaderAt.PredecessorVersion),
    },
  }
}

export function readPartitionHeader(file: File): PartitionHeader | undefined {
  return decodePartitionHeader(file.readBytes(0, PARTITION_HEADER_BYTES), file.path)
}
