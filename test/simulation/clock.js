/** Simulated time, and the queue through which all that is asynchronous happens, in an order that a seed decides. */
export class SimulatedClock {
  #events = []
  #elapsed = 0
  #pumping = false
  #stopped = false

  /** Wall time stands still unless a test moves it. */
  constructor(random, time) {
    this.random = random
    this.time = time
  }

  now() {
    return this.time
  }

  /** Looking at the clock takes time: enough that background work has several slices, with writes between. */
  elapsed() {
    return (this.#elapsed += 0.04)
  }

  after(delayMs, callback, keepAlive = false) {
    const event = { dueAt: this.#elapsed + delayMs, callback, keepAlive }
    this.#events.splice(this.#events.findLastIndex(({ dueAt }) => dueAt <= event.dueAt) + 1, 0, event)
    this.#pump()
    return () => void (this.#events = this.#events.filter((other) => other !== event))
  }

  nextTurn(callback) {
    this.after(0, callback, true)
  }

  afterMicrotasks(callback) {
    process.nextTick(callback)
  }

  /** Runs `work` after a delay such as a disk's, and settles with its outcome. */
  later(work, typicalMs) {
    const delayMs = typicalMs * this.random.fraction() * (this.random.chance(0.05) ? 30 : 2)
    return new Promise((resolve) => this.after(delayMs, resolve, true)).then(work)
  }

  /** As a call that keeps the thread for this long. */
  hold(delayMs) {
    this.#elapsed += delayMs
  }

  /** Lets timers fire. Wall time does not move. */
  idle(delayMs) {
    return new Promise((resolve) => this.after(delayMs, resolve, true))
  }

  /** The process is dead: nothing that it was waiting for happens. */
  stop() {
    this.#stopped = true
  }

  /** As in a real process, a timer that keeps nothing alive fires only while something else does. */
  #pump() {
    if (this.#pumping) return
    this.#pumping = true
    setImmediate(() => {
      this.#pumping = false
      if (this.#stopped || !this.#events.some(({ keepAlive }) => keepAlive)) return
      const { dueAt, callback } = this.#events.shift()
      this.#elapsed = Math.max(this.#elapsed, dueAt)
      this.#pump()
      callback()
    })
  }
}
