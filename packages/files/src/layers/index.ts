export { type Bytes, PIECE_BYTES, type ReadableBytes, readBytes } from './bytes.js'
export { encrypted, EncryptedBytes, ENVELOPE_BYTES } from './encrypted-bytes.js'
export {
  anEncryptionKey,
  EncryptionKey,
  encryptionKeyIn,
  notEncrypted,
  requireKeystream,
  withOwnKey,
} from './encryption-key.js'
export {
  encodeHeader,
  FORMAT_VERSION,
  HeaderAt,
  isKnownFormat,
  isSoundHeader,
  PARTITION_HEADER_BYTES,
  PARTITION_MAGIC,
} from './format.js'
export { FRAME_BYTES } from './frame-table.js'
export { FrameWriter } from './frame-writer.js'
export { FramedBytes } from './framed-bytes.js'
export { WRAPPER_BYTES } from './wrapper.js'
