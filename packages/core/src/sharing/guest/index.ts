export { GuestWriter } from './guest-writer.js'
export { OwnerClient } from './owner-client.js'
export { reportReads } from './read-reports.js'
