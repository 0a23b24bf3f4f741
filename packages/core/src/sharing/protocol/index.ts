export {
  ANY_VERSION,
  BodyReader,
  encodeGuard,
  hasResult,
  OpCode,
  OPERATION_BYTES,
  RESULT_BYTES,
  writeOperation,
} from './body.js'
export { Channel, type ToGuest, type ToOwner } from './channel.js'
export { handshakeWithGuest, handshakeWithOwner } from './handshake.js'
export { loopback } from './loopback.js'
export {
  type Answer,
  type FromGuest,
  type FromOwner,
  type MergeReport,
  receiveRange,
  type Request,
  type RequestId,
  sendRange,
  type SentRange,
  unknownOutcome,
  type WritesRequest,
} from './messages.js'
export { FROM_GUEST, FROM_OWNER, ProtocolError } from './schema.js'
export { NO_STORED_OPTIONS, receiveOptions, sendOptions } from './stored-options.js'
