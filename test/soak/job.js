import { fork } from 'node:child_process'
import { once } from 'node:events'

/**
 * A history makes a great deal of short-lived garbage, and the other cores have jobs of their own. Collections are so
 * frequent that V8 would take code which is still in use for old, and compile it again.
 */
const NODE_FLAGS = [
  '--min-semi-space-size=32',
  '--max-semi-space-size=32',
  '--single-threaded-gc',
  '--no-flush-bytecode',
]

/** Runs one seed at a time in another process, which it replaces after any failure. */
export class Job {
  #child
  #ended

  /** `kinds` is the URL of a module that exports `KINDS`. */
  constructor(kinds, limitMs) {
    this.kinds = kinds
    this.limitMs = limitMs
  }

  /** Resolves to `{ count }` with the `uses` of features, or to `{ error }` if the seed failed, hung or ended the process. */
  async run(kind, seed) {
    if (!this.#child) this.#start()
    const outcome = await new Promise((resolve) => {
      const settle = (outcome) => {
        clearTimeout(limit)
        resolve(outcome)
      }
      const limit = setTimeout(settle, this.limitMs, { error: `It hung: no end after ${this.limitMs} ms.` })
      this.#child.once('message', settle)
      void this.#ended.then(settle)
      // If this fails, the process has ended, and that says more.
      this.#child.send({ kind, seed }, () => {})
    })
    if (outcome.error) await this.stop()
    return outcome
  }

  async stop() {
    this.#child?.kill('SIGKILL')
    this.#child = undefined
    await this.#ended
  }

  #start() {
    let stderr = ''
    this.#child = fork(new URL('job-process.js', import.meta.url), [this.kinds.href], {
      execArgv: NODE_FLAGS,
      stdio: ['ignore', 'inherit', 'pipe', 'ipc'],
    })
    this.#child.stderr.on('data', (text) => (stderr = (stderr + text).slice(-10_000)))
    this.#ended = once(this.#child, 'close').then(([code, signal]) => ({
      error:
        code === 0
          ? 'It hung: it waits for something, and nothing is left to happen.'
          : `Its process ended with ${signal ?? `status ${code}`}.\n${stderr}`,
    }))
  }
}
