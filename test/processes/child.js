import { spawn } from 'node:child_process'
import { EventEmitter, once } from 'node:events'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'

/** One of `programs/`, in a process of its own. It reports in JSON lines, as `programs/parent.js` writes them. */
export class Child extends EventEmitter {
  reports = []
  stderr = ''
  #process

  /** `fileBlocks` limits the size of each file that it writes, in blocks of 512 bytes. */
  constructor(program, input, { nodeFlags = [], fileBlocks } = {}) {
    super()
    const path = fileURLToPath(new URL(`programs/${program}.js`, import.meta.url))
    const command = [process.execPath, ...nodeFlags, path, JSON.stringify(input)]
    if (fileBlocks) command.unshift('sh', '-c', `ulimit -f ${fileBlocks} && exec "$@"`, 'sh')
    this.#process = spawn(command[0], command.slice(1))
    this.#process.stderr.on('data', (text) => (this.stderr += text))
    createInterface(this.#process.stdout).on('line', (line) => {
      this.reports.push(JSON.parse(line))
      this.emit('report', this.reports.at(-1))
    })
    /** Resolves once the process has ended and all its reports are in. */
    this.ended = once(this.#process, 'close').then(([code, signal]) => ({
      code,
      signal,
      stderr: this.stderr,
    }))
  }

  get pid() {
    return this.#process.pid
  }

  /** The first report of one of these kinds, past or future. Rejects if the process ends without one. */
  reported(...events) {
    return new Promise((resolve, reject) => {
      const check = (report) => events.includes(report.event) && (this.off('report', check), resolve(report))
      this.on('report', check)
      this.reports.forEach(check)
      this.ended.then((end) => reject(new Error(`Ended before "${events}": ${JSON.stringify(end)}`)), reject)
    })
  }

  tell(message) {
    this.#process.stdin.write(`${JSON.stringify(message)}\n`)
  }

  signal(name) {
    this.#process.kill(name)
  }

  kill() {
    this.signal('SIGKILL')
    return this.ended
  }
}
