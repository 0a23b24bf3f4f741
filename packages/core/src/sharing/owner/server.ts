import { sendError } from '@firkin/base'
import type { MergeResult } from '../../api/index.js'
import type { WriterEngine } from '../../engines/index.js'
import { Alarm, type Link, sleep } from '../../runtime/index.js'
import { randomId } from '../../time/index.js'
import { BeaconWriter, type BeaconState } from '../beacon.js'
import { Channel, FROM_GUEST, type FromOwner, handshakeWithGuest, type ToGuest } from '../protocol/index.js'
import type { Publishers, Shipped } from '../publishers.js'
import { BEACON, type SocketDirectory } from '../socket-directory.js'
import { GuestSession } from './guest-session.js'
import { lateWriteCutter } from './late-writes.js'
import { Scheduler } from './scheduler.js'

/** The most connections that may be in their handshake. At one more, the oldest is dropped. */
const MAX_HANDSHAKING = 256
const LATE_WRITE_MS = 5000
/** How often guests are sent the owner's stats, if those have changed. */
const STATUS_MS = 250
/** How often the owner checks that its socket can be reached. */
const SOCKET_CHECK_MS = 2000

interface Parts {
  engine: WriterEngine
  socketDirectory: SocketDirectory
  publishers: Publishers
}

/** The owner's server. It accepts guests and writes the beacon, for as long as this thread is the owner. */
export class Server {
  readonly scheduler: Scheduler<object>
  hasHadGuests = false
  private readonly id = randomId()
  private readonly deposer = new AbortController()
  private readonly handshaking = new Set<ToGuest>()
  /** The sessions of other threads, by their guests' ids. `sessions` also has that of the owner's own thread. */
  private readonly guests = new Map<string, GuestSession>()
  private readonly sessions = new Set<GuestSession>()
  private readonly cleanups: (() => void)[] = []
  private readonly beacon: BeaconWriter
  private readonly statusAlarm: Alarm
  private stopListening: (() => void) | undefined
  private shownPartition = 0
  private isOver = false

  /** The caller must hold the lock. `last` is what the beacon says now. */
  constructor(
    private readonly parts: Parts,
    last: BeaconState | undefined,
  ) {
    const { engine, socketDirectory } = parts
    this.scheduler = new Scheduler(engine.context.clock)
    engine.indexBuilder.awaitTurn = () =>
      new Promise((resolve) => this.scheduler.join(engine.indexBuilder, () => resolve()))
    this.statusAlarm = new Alarm(engine.context.clock, () => this.reportStatus())
    socketDirectory.sweep()
    this.beacon = new BeaconWriter(
      socketDirectory,
      { ownerId: this.id, pid: engine.context.environment.pid },
      last,
    )
  }

  /** Aborts when this owner serves no more: because its log has failed, or because it was told to. */
  get deposed(): AbortSignal {
    return this.deposer.signal
  }

  /** Starts listening, and names this owner in the beacon. No write may resolve before this has. */
  async begin(): Promise<void> {
    const { log, contents, context } = this.parts.engine
    await this.listen()
    void this.keepListening()
    this.beacon.begin((this.shownPartition = contents.partitions.active.id))
    const cutLateWrites = lateWriteCutter(contents.partitions)
    this.deposed.addEventListener('abort', cutLateWrites)
    this.cleanups.push(
      context.clock.after(LATE_WRITE_MS, cutLateWrites),
      log.pipeline.written.listen(() => this.noteWritten()),
      contents.partitions.deleting.listen((inputs) =>
        this.guests.forEach((session) => session.holdFor(inputs)),
      ),
      context.merged.listen((merged) => this.tellAll(this.news(merged))),
      log.fenceChanged.listen(() => this.guests.forEach((session) => session.tell(this.news()))),
      this.parts.publishers.news.listen((shipped) => this.tellAll(shippedMessage(shipped))),
      context.lifetime.warnings.listen(() => log.syncer.failure && this.depose(log.syncer.failure)),
    )
    if (log.syncer.failure) throw log.syncer.failure
  }

  /** Lets in the owner's own thread, without a handshake. */
  admitOwn(link: Link, guest: string): void {
    this.admit(new Channel(link, FROM_GUEST), guest)
  }

  /** Stops serving. A request that is already in the log is still answered, if it succeeds. */
  depose(reason: unknown): void {
    this.scheduler.close()
    this.stopListening?.()
    this.stopListening = undefined
    this.deposer.abort(reason)
  }

  /** Closes the beacon. Call it when the log is closed and the lock is still held. */
  end(): void {
    this.isOver = true
    for (const cleanup of this.cleanups) cleanup()
    this.statusAlarm.stop()
    // A thread that could not begin stays on as a reader, and watches the beacon for the next owner.
    this.beacon.close(this.hasHadGuests || this.cleanups.length === 0)
  }

  /** Closes every connection. Call it when the lock is free, since the guests then try to take it. */
  dismissAll(): void {
    for (const channel of this.handshaking) channel.close()
    for (const session of this.sessions) session.dismiss()
  }

  private async listen(): Promise<void> {
    this.stopListening?.()
    this.stopListening = undefined
    const stop = await this.parts.socketDirectory.listen(this.id, (link) => void this.greet(link))
    if (this.deposed.aborted) stop()
    else this.stopListening = stop
  }

  /** A cleaner of temporary files may delete the socket, and then no new handle could reach this owner. */
  private async keepListening(): Promise<void> {
    const { engine, socketDirectory } = this.parts
    const { deposed } = this
    for (;;) {
      await sleep(engine.context.clock, SOCKET_CHECK_MS, deposed, false)
      if (deposed.aborted) return
      try {
        const link = await socketDirectory.connect(this.id)
        link?.close()
        // Without the beacon, it is the whole store that has been removed.
        if (!link && !deposed.aborted && socketDirectory.has(BEACON)) await this.listen()
      } catch {
        // A handle that cannot get in warns of that itself, and the next check tries again.
      }
    }
  }

  private async greet(link: Link): Promise<void> {
    const { engine, socketDirectory } = this.parts
    const { handshaking, guests } = this
    const channel: ToGuest = new Channel(link, FROM_GUEST)
    if (handshaking.size >= MAX_HANDSHAKING) handshaking.values().next().value!.close()
    handshaking.add(channel)
    const guest = await handshakeWithGuest(
      channel,
      { socketDirectory, ownerId: this.id },
      engine.context.environment.pid,
    )
    handshaking.delete(channel)
    if (guest === undefined || this.deposed.aborted) return channel.close()

    // Whatever the guest had sent on an earlier connection must not be served after what it sends now.
    guests.get(guest)?.dismiss()
    const session = this.admit(channel, guest)
    guests.set(guest, session)
    this.hasHadGuests = true
    this.showEnd()
    channel.send({ type: 'welcome', storeId: engine.contents.identity.storeId })
    if (engine.log.fence) session.tell(this.news())
    this.reportStatus()
    await channel.closed
    if (guests.get(guest) === session) guests.delete(guest)
    if (guests.size === 0) this.showEnd()
  }

  private admit(channel: ToGuest, guest: string): GuestSession {
    const session = new GuestSession(
      {
        engine: this.parts.engine,
        scheduler: this.scheduler,
        deposed: this.deposed,
        onVolunteer: this.onVolunteer,
        isInUse: () => [...this.sessions].some(({ hasHandles }) => hasHandles),
      },
      guest,
      channel,
    )
    this.sessions.add(session)
    void channel.closed.then(() => this.sessions.delete(session))
    return session
  }

  private reportStatus(): void {
    for (const session of this.guests.values()) session.reportStatus()
    if (this.guests.size > 0) this.statusAlarm.within(STATUS_MS)
  }

  private noteWritten(): void {
    const hasRotated = this.parts.engine.contents.partitions.active.id !== this.shownPartition
    if (hasRotated || this.guests.size > 0) this.showEnd()
    if (hasRotated) this.tellAll(this.news())
  }

  private showEnd(): void {
    const { log, contents } = this.parts.engine
    const { id, size } = contents.partitions.active
    try {
      if (!this.isOver) this.beacon.show((this.shownPartition = id), this.guests.size > 0 ? size : Infinity)
    } catch (error) {
      log.syncer.fail(error)
    }
  }

  private news(merged?: MergeResult): FromOwner {
    const { fence } = this.parts.engine.log
    return { type: 'news', merged, fence: fence && sendError(fence) }
  }

  private tellAll(message: FromOwner): void {
    for (const session of this.guests.values()) session.offer(message)
  }

  private readonly onVolunteer = (session: GuestSession): void => {
    const { publishers } = this.parts
    for (const shipped of publishers.shipping.values()) if (shipped) session.offer(shippedMessage(shipped))
    if (publishers.hasAny || this.deposed.aborted) return
    this.tellAll({ type: 'making way' })
    this.depose(new Error('Another handle is taking over.'))
  }
}

function shippedMessage({ stream, version, failure }: Shipped): FromOwner {
  return { type: 'shipped', stream, version, failure: failure && sendError(failure) }
}
