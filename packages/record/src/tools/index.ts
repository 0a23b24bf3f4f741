export type { KeyRecord, LogRecord, RecordHeader } from './log-record.js'
export { Reader } from './reader.js'
export { Scanner } from './scanner.js'
export { Writer } from './writer.js'
