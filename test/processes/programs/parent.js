/** A program's side of `Child`. */
import { createInterface } from 'node:readline'

export const input = JSON.parse(process.argv[2])

export function report(event, fields) {
  process.stdout.write(`${JSON.stringify({ event, ...fields })}\n`)
}

/** Hears what the parent tells. This keeps the program alive, but no longer than its parent. */
export function listen(onMessage = () => {}) {
  createInterface(process.stdin)
    .on('line', (line) => onMessage(JSON.parse(line)))
    .on('close', () => process.exit(1))
}

/** What a test needs to know of an error. */
export function summaryOf({ code, message, cause }) {
  return { code, message, errno: cause?.code }
}
