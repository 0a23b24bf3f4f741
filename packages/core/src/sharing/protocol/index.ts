export { Channel, type ToGuest, type ToOwner } from './channel.js'
export { FROM_GUEST, FROM_OWNER, Violation } from './grammar.js'
export { greetGuest, greetOwner } from './greeting.js'
export { loopback } from './loopback.js'
export {
  type Answer,
  type FromGuest,
  type FromOwner,
  type MergeReport,
  receiveError,
  receiveRange,
  type Request,
  sendError,
  sendRange,
  type SentError,
  type SentRange,
  type Ticket,
  unknownOutcome,
  type WritesRequest,
} from './messages.js'
export {
  ANY_VERSION,
  encodeGuard,
  hasResult,
  Kind,
  OPERATION_BYTES,
  Operations,
  RESULT_BYTES,
  writeOperation,
} from './operations.js'
export { NO_STORED_OPTIONS, receiveOptions, sendOptions } from './stored-options.js'
