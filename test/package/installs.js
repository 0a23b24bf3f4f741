/** Packs Firkin, and installs it outside the checkout in each way that a user can. */
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { CHECKOUT, run } from './commands.js'

const manifest = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'))
const forTests = JSON.parse(readFileSync(join(CHECKOUT, 'test/package.json'), 'utf8')).devDependencies
const atOurVersion = (name) => `${name}@${manifest.devDependencies[name] ?? forTests[name]}`

export async function setup(project) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'firkin-package-')))
  const teardown = () => rmSync(scratch, { recursive: true, force: true })
  try {
    project.provide('installs', await installAll(scratch))
  } catch (error) {
    teardown()
    throw error
  }
  return teardown
}

async function installAll(scratch) {
  const repository = await commitWorkingTree(join(scratch, 'repository'))
  await run(CHECKOUT, process.execPath, 'scripts/pack.js', scratch)
  const tarball = join(scratch, `firkin-${manifest.version}.tgz`)
  const peers = Object.keys(manifest.peerDependencies).map(atOurVersion)
  return {
    tarball,
    fromTarball: await install(join(scratch, 'from-tarball'), tarball),
    withPeers: await install(join(scratch, 'with-peers'), tarball, ...peers),
    fromGit: await install(join(scratch, 'from-git'), `git+${pathToFileURL(repository)}`),
  }
}

/** A URL of the checkout itself would test its last commit, and not the changes since. */
async function commitWorkingTree(repository) {
  const files = await run(CHECKOUT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  for (const file of files.split('\0')) {
    if (file && existsSync(join(CHECKOUT, file))) cpSync(join(CHECKOUT, file), join(repository, file))
  }
  const git = (...args) =>
    run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args)
  await git('init')
  await git('add', '.')
  await git('commit', '--no-gpg-sign', '--message', 'The working tree')
  return repository
}

export async function install(directory, ...specs) {
  await installBare(directory, {}, ...specs, atOurVersion('@types/node'))
  cpSync(new URL('app', import.meta.url), directory, { recursive: true })
  return directory
}

/** A project with nothing but these packages, and these `fields` in its package.json. */
export async function installBare(directory, fields, ...specs) {
  mkdirSync(directory)
  writeFileSync(join(directory, 'package.json'), JSON.stringify({ private: true, ...fields }))
  await run(directory, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specs)
}
