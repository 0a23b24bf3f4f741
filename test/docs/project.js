/** A directory in which samples are compiled and run as a user's code would be, against the built package. */
import { spawnSync } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { transformSync } from 'esbuild'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Samples can import `firkin`, and all that the root, `test/` and any `otherPackages` depend on. */
export function createProject(directory, otherPackages = []) {
  const link = (name, target) => {
    const path = join(directory, 'node_modules', name)
    mkdirSync(dirname(path), { recursive: true })
    if (!existsSync(path)) symlinkSync(realpathSync(target), path, 'junction')
  }
  link('firkin', ROOT)
  writeFileSync(join(directory, 'package.json'), '{ "type": "module" }')
  for (const home of ['.', 'test', ...otherPackages].map((name) => join(ROOT, name))) {
    const { dependencies, devDependencies } = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'))
    for (const name in { ...dependencies, ...devDependencies }) link(name, join(home, 'node_modules', name))
  }
  return directory
}

/** Writes a sample as JavaScript, and returns its path. */
export function compile({ file, language, code, isPart }, project) {
  const path = join(project, `${isPart ? '' : 'run-'}${file.replace(/ts$/, 'js')}`)
  // The target turns `using`, which Node 20 lacks, into what it means.
  writeFileSync(path, transformSync(code, { loader: language, target: 'node20' }).code)
  return path
}

export function runSample(sample, project, workingDirectory) {
  const { status, stderr } = node([compile(sample, project)], workingDirectory, '')
  return { status, stderr }
}

/** Gives each sample's `{ printed, error? }`. They share one process, which costs a fraction of one each. */
export function runSamples(samples, project) {
  const jobs = samples.map((sample) => ({
    path: compile(sample, project),
    directory: mkdtempSync(join(project, 'work-')),
    needsStore: sample.needsStore,
  }))
  const { status, stdout, stderr } = node([join(ROOT, 'test/docs/runner.js')], project, JSON.stringify(jobs))
  const outcomes = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
  if (status !== 0 || stderr !== '') {
    const { page, line } = samples[outcomes.length] ?? {}
    throw new Error(
      `The samples ended with status ${status}${page ? `, at ${page}:${line}` : ''}.\n${stderr}`,
    )
  }
  return outcomes
}

function node(args, cwd, input) {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, {
    cwd,
    input,
    encoding: 'utf8',
    timeout: 110_000,
  })
  return { status, stdout, stderr: error?.message ?? stderr }
}
