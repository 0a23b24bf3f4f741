import { Alarm, type Clock, type Signal } from '../../runtime/index.js'
import type { ToOwner } from '../protocol/index.js'

const MAX_HASHES = 4096
const REPORT_MS = 20

/**
 * Tells the owner of a cache which keys this guest reads, by their hashes, until the result is called. They are only
 * hints, and are dropped while the owner is behind.
 */
export function reportReads(used: Signal<number>, channel: ToOwner, clock: Clock): () => void {
  let hashes: Buffer | undefined
  let count = 0
  const report = (): void => {
    if (channel.backlogBytes === 0) channel.send({ type: 'used' }, [hashes!.subarray(0, 4 * count)])
    count = 0
    alarm.clear()
  }
  const alarm = new Alarm(clock, report)
  const stopListening = used.listen((hash) => {
    ;(hashes ??= Buffer.allocUnsafe(4 * MAX_HASHES)).writeInt32LE(hash, 4 * count)
    if (++count === MAX_HASHES) report()
    else if (count === 1) alarm.within(REPORT_MS)
  })
  return () => {
    stopListening()
    alarm.stop()
  }
}
