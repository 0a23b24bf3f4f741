/** Files and directories: the way to the disk, and encryption and compression under it. */
export {
  compressingName,
  copyingName,
  isIncomingName,
  isPlaceholderName,
  MAX_FILE_NUMBER,
  partitionIdOf,
  partitionName,
} from './file-names.js'
export { type FileSystem, nodeFileSystem, type OpenMode, statusIfAny } from './file-system.js'
export { File } from './file.js'
export { type Address, Folder } from './folder.js'
export {
  anEncryptionKey,
  encodeHeader,
  encrypted,
  EncryptionKey,
  encryptionKeyIn,
  ENVELOPE_BYTES,
  FORMAT_VERSION,
  FRAME_BYTES,
  FrameWriter,
  HeaderAt,
  isKnownFormat,
  isSoundHeader,
  notEncrypted,
  PARTITION_HEADER_BYTES,
  PARTITION_MAGIC,
  PIECE_BYTES,
  requireKeystream,
  withOwnKey,
} from './layers/index.js'
export { MemoryFileSystem } from './memory-file-system.js'
export {
  applyPermissions,
  createFile,
  isTemporaryName,
  type Permissions,
  permissionsOfNewStore,
  temporaryName,
} from './permissions.js'
export { TailChecksum } from './tail-checksum.js'
