import { type Link, Signal } from '../../runtime/index.js'

/** The two ends of a link within this thread, by which the owner is its own guest when it has to wait its turn. */
export function loopback(): [Link, Link] {
  const ends = [0, 1].map(() => ({ received: new Signal<Buffer>(), ended: new Signal(), backlogBytes: 0 }))
  const linkTo = (own: number, other: number): Link => ({
    ...ends[own],
    send: (bytes) => void Promise.resolve().then(() => ends[other].received.fire(bytes)),
    close: () => void Promise.resolve().then(() => ends[other].ended.fire()),
  })
  return [linkTo(0, 1), linkTo(1, 0)]
}
