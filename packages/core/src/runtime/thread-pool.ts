import { Queue } from '@firkin/base'
import type { Assignment } from '@firkin/merge-worker'
import { Alarm, type Clock } from './clock.js'

/** A thread that runs `@firkin/merge-worker`. It does not keep the process alive: a task's port does. */
export interface Thread {
  /** Resolves as `reply` does, which comes through the assignment's port. Rejects only if the thread is lost. */
  run<T>(assignment: Assignment, reply: Promise<T>): Promise<T>
  /** Resolves when it is gone. Never rejects. */
  end(): Promise<void>
}

/** A store, as the pool sees it. */
export interface Borrower {
  /** How many tasks it runs at once. */
  readonly threads: number
}

interface Member {
  thread: Promise<Thread>
  tasks: number
  idle: Alarm
}

/** The pool grows past this only for a store that asks for more. */
export const SHARED_THREADS = 4
/** Starting a thread takes tens of milliseconds, so one is kept this long for the next task. */
export const IDLE_THREAD_MS = 5000

/**
 * The threads that all stores share. When they are all in use, a task joins the least busy one and takes turns with
 * the tasks there, a step at a time. So none waits for another to end, however slowly that one is paced.
 */
export class ThreadPool {
  private readonly members = new Set<Member>()
  private readonly borrowers = new Set<Borrower>()
  private readonly starts = new Queue()

  constructor(
    private readonly start: () => Promise<Thread>,
    private readonly clock: Clock,
    private readonly cores: number,
  ) {}

  /** If `use` rejects, its thread counts as lost. */
  async lend<T>(borrower: Borrower, use: (thread: Thread) => Promise<T>): Promise<T> {
    this.borrowers.add(borrower)
    const member = this.choose(Math.min(this.cores, Math.max(SHARED_THREADS, borrower.threads)))
    member.tasks++
    member.idle.clear()
    try {
      return await use(await member.thread)
    } catch (error) {
      await this.dismiss(member)
      throw error
    } finally {
      if (--member.tasks === 0) member.idle.within(IDLE_THREAD_MS)
    }
  }

  /** For a borrower with no task running. The threads end when the last one leaves. */
  async leave(borrower: Borrower): Promise<void> {
    if (!this.borrowers.delete(borrower) || this.borrowers.size > 0) return
    await Promise.all([...this.members].map((member) => this.dismiss(member)))
  }

  private choose(cap: number): Member {
    const leastBusy = [...this.members].sort((a, b) => a.tasks - b.tasks).at(0)
    if (leastBusy && (leastBusy.tasks === 0 || this.members.size >= cap)) return leastBusy
    const member: Member = {
      thread: this.starts.run(() => this.startInOwnTurn()),
      tasks: 0,
      idle: new Alarm(this.clock, () => void this.dismiss(member)),
    }
    this.members.add(member)
    return member
  }

  /** Each start holds the event loop for a millisecond or two. */
  private async startInOwnTurn(): Promise<Thread> {
    await new Promise<void>((resolve) => this.clock.nextTurn(resolve))
    return this.start()
  }

  private async dismiss(member: Member): Promise<void> {
    this.members.delete(member)
    member.idle.stop()
    const thread = await member.thread.catch(() => undefined)
    await thread?.end()
  }
}
