/** A directory in which samples are compiled and run as a user's code would be, against the built package. */
import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { transformSync } from 'esbuild'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Samples can import `firkin`, and all that the root and `test/` depend on. */
export function createProject(directory) {
  const link = (name, target) => {
    const path = join(directory, 'node_modules', name)
    mkdirSync(dirname(path), { recursive: true })
    if (!existsSync(path)) symlinkSync(realpathSync(target), path, 'junction')
  }
  link('firkin', ROOT)
  for (const home of [ROOT, join(ROOT, 'test')]) {
    const { dependencies, devDependencies } = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'))
    for (const name in { ...dependencies, ...devDependencies }) link(name, join(home, 'node_modules', name))
  }
  return directory
}

export function runSample({ file, language, code }, project, workingDirectory) {
  const path = join(project, `run-${file.replace(/ts$/, 'js')}`)
  // The target turns `using`, which Node 20 lacks, into what it means.
  writeFileSync(path, transformSync(code, { loader: language, target: 'node20' }).code)
  const options = { cwd: workingDirectory, encoding: 'utf8', timeout: 60_000, input: '' }
  const { status, stderr, error } = spawnSync(process.execPath, [path], options)
  return { status, stderr: error?.message ?? stderr }
}
