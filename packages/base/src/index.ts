/** What every package needs: errors, option checks, timers, promises and bytes. */
export { aborted, childController, onAbort, unlessAborted, withAnySignal } from './abort.js'
export { Block } from './block.js'
export { crc32, crc32Of, CRC_BYTES } from './crc.js'
export { FirkinError, type FirkinErrorCode } from './errors.js'
export {
  asFirkinError,
  assert,
  attemptIo,
  corrupt,
  damaged,
  describe,
  displaced,
  errnoOf,
  hasCode,
  ignoringFailure,
  invalidArgument,
  ioFailure,
  isDisplaced,
  kindOf,
  messageAdvising,
  messageOf,
  QUOTED_BYTES,
  unsupportedFormat,
  withAdvice,
} from './failures.js'
export { discard, expectDetaching, keepRead } from './memory.js'
export {
  checkedPath,
  checkOptions,
  copyOptions,
  IN_MEMORY,
  isPlain,
  refuseOptions,
  undefinedGuard,
} from './options.js'
export { Deferred, Queue } from './promises.js'
export {
  aBoolean,
  aFunction,
  anInteger,
  anObject,
  aNumber,
  aSignal,
  aString,
  either,
  guard,
  isObject,
  listOf,
  oneOf,
  optional,
  type Rule,
  type Rules,
  tupleOf,
  withFields,
} from './rules.js'
export { countBefore } from './search.js'
export { receiveError, sendError, type SentError } from './sent-error.js'
export { after, afterMicrotasks, type Cancel, delay, elapsed, nextTurn, turn } from './timers.js'
