/** How a signal ends a command: always with a message and status 2, and in good order if the work has asked for that. */
import { setImmediate } from 'node:timers/promises'
import { Failure } from './failure.js'

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Asks the running work to stop. It is set only while work runs under `stoppable`. */
let stopWork: ((signal: string) => void) | undefined

function stoppedBy(signal: string, aftermath = ''): Failure {
  return new Failure(`Stopped by ${signal}. ${aftermath}`.trimEnd(), 'ABORT_ERR')
}

/** Installs the signal handlers. `report` must print the failure and set the exit status. */
export function exitOnSignals(report: (failure: Failure) => void): void {
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      const stop = stopWork
      stopWork = undefined
      if (stop) return stop(signal)
      report(stoppedBy(signal))
      process.exit()
    })
  }
}

/** Lets the handler run for a signal that came during synchronous work. A process that is ending would skip it. */
export async function deliverPendingSignals(): Promise<void> {
  // Signals arrive in the event loop's poll phase, and the first immediate may run before one.
  await setImmediate()
  await setImmediate()
}

/** Turns the first signal into an abort, whose reason ends with `aftermath`. A second one exits at once. */
export async function stoppable<T>(aftermath: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController()
  stopWork = (signal) => controller.abort(stoppedBy(signal, aftermath))
  try {
    return await work(controller.signal)
  } finally {
    stopWork = undefined
  }
}
