// A global setup. Worker threads, child processes and the simulation run built code, which must never be stale.
import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

const SCRIPT = fileURLToPath(new URL('../../scripts/build.js', import.meta.url))

/** Builds now, and before each rerun in watch mode. */
export function keepBuilt(project, ...flags) {
  const build = () => void execFileSync(process.execPath, [SCRIPT, '--source-maps', ...flags])
  build()
  project.onTestsRerun(build)
}

export default (project) => keepBuilt(project, '--no-types')
