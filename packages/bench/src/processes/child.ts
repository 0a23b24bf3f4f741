/** A process that runs the functions of jobs.ts on request. */
import { type ChildProcess, fork } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import type { Jobs, Reply, Request } from './jobs.js'

type Result<Name extends keyof Jobs> = Promise<Awaited<ReturnType<Jobs[Name]>>>

const CAN_PAUSE = process.platform !== 'win32'
const running = new Set<ChildProcess>()

/** Has `killChildren` end this process too, if it is still running then. */
export function adopt(child: ChildProcess): Promise<string> {
  running.add(child)
  return new Promise((resolve) => {
    child.once('error', (error) => resolve(error.message))
    child.once('exit', (code, signal) => {
      running.delete(child)
      resolve(signal ?? `status ${code}`)
    })
  })
}

export function killChildren(): void {
  for (const child of running) child.kill('SIGKILL')
}

export class Child {
  private readonly process: ChildProcess
  private readonly exited: Promise<string>

  constructor(
    private readonly label: string,
    nodeFlags: string[],
    env = process.env,
  ) {
    this.process = fork(fileURLToPath(new URL('jobs.js', import.meta.url)), {
      execArgv: ['--expose-gc', ...nodeFlags],
      env,
      serialization: 'advanced',
      // Traces go to stderr, since stdout may be carrying JSON.
      stdio: ['ignore', 2, 2, 'ipc'],
    })
    this.exited = adopt(this.process)
  }

  /** One call at a time. Wakes the process if it is paused. */
  async call<Name extends keyof Jobs>(name: Name, ...args: Parameters<Jobs[Name]>): Result<Name> {
    this.resume()
    const replied = new Promise<Reply>((resolve) => this.process.once('message', resolve))
    this.process.send({ name, args } satisfies Request)
    const reply = await Promise.race([replied, this.exited])
    if (typeof reply === 'string')
      throw new Error(`${this.label}: the process ended with ${reply} during "${name}".`)
    if ('failure' in reply) throw new Error(`${this.label}: ${reply.failure}`, { cause: reply.stack })
    return reply.result as Awaited<Result<Name>>
  }

  pause(): void {
    if (CAN_PAUSE) this.process.kill('SIGSTOP')
  }

  resume(): void {
    if (CAN_PAUSE) this.process.kill('SIGCONT')
  }

  /** An orderly exit, which writes any profile. */
  async end(): Promise<void> {
    if (this.process.connected) this.process.disconnect()
    await this.exited
  }

  async kill(): Promise<void> {
    this.process.kill('SIGKILL')
    await this.exited
  }
}

/** Runs one job in a process of its own. */
export async function runJob<Name extends keyof Jobs>(
  nodeFlags: string[],
  name: Name,
  ...args: Parameters<Jobs[Name]>
): Result<Name> {
  const child = new Child(name, nodeFlags)
  try {
    return await child.call(name, ...args)
  } finally {
    await child.end()
  }
}
