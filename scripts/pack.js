// Makes the tarball from a fresh build, and checks it in an empty project. An argument names the directory to put it in.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

const ROOT = fileURLToPath(new URL('..', import.meta.url))
const read = (path) => readFileSync(join(ROOT, path), 'utf8')
const manifest = JSON.parse(read('package.json'))
const destination = resolve(process.argv[2] ?? ROOT)
const tarball = join(destination, `${manifest.name}-${manifest.version}.tgz`)

/** Returns what the command printed. It goes through a shell, because on Windows npm is a batch file. */
function run(cwd, command) {
  const { status, stdout, stderr } = spawnSync(command, { cwd, shell: true, encoding: 'utf8' })
  if (status !== 0) throw new Error(`${command} failed:\n${stdout}${stderr}`)
  return stdout.trim()
}

/** The paths in a field of package.json, however deeply its conditions nest. */
function pathsIn(field) {
  return typeof field === 'string' ? [field] : Object.values(field).flatMap(pathsIn)
}

function checkIn(project) {
  writeFileSync(join(project, 'package.json'), '{ "private": true }\n')
  run(
    project,
    `npm install --prefix . --strict-allow-scripts --no-audit --no-fund --prefer-offline "${tarball}"`,
  )

  const promised = pathsIn([manifest.exports, manifest.bin, manifest.files, manifest.main, manifest.types])
  const missing = promised.filter((path) => !existsSync(join(project, 'node_modules', manifest.name, path)))
  assert.deepEqual(missing, [], 'The tarball lacks files that package.json names.')

  const [, sample] = /```js\r?\n([^]*?)```/.exec(read('README.md'))
  writeFileSync(join(project, 'hello.mjs'), sample)
  assert.equal(run(project, 'node hello.mjs'), /\/\/ => (.*)/.exec(sample)[1])

  const firkin = join('node_modules', '.bin', 'firkin')
  assert.equal(run(project, `${firkin} -V`), manifest.version)
  run(project, `${firkin} verify data`)
}

assert.ok(
  read('CHANGELOG.md').split(/\r?\n/).includes(`## ${manifest.version}`),
  `CHANGELOG.md has no section for ${manifest.version}.`,
)
// A build removes no file, so what an older one left would be packed too.
rmSync(join(ROOT, 'dist'), { recursive: true, force: true })
run(ROOT, `npm pack --pack-destination "${destination}"`)

const project = mkdtempSync(join(tmpdir(), 'firkin-pack-'))
try {
  checkIn(project)
} catch (error) {
  rmSync(tarball)
  throw error
} finally {
  rmSync(project, { recursive: true, force: true, maxRetries: 5 })
}
console.log(tarball)
