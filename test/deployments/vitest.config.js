// `npm run test:deployments`. These checks wait for elections and slow links, so `npm test` leaves them out.
// CURRENT_NATS_SERVER names a second server program, which gets them too, and the replication tests of `npm test`.
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'
import base from '../../vitest.config.js'

const CHECKS = 'test/deployments/*.check.js'
const current = process.env.CURRENT_NATS_SERVER

function project(name, include, env) {
  const root = fileURLToPath(new URL('../..', import.meta.url))
  return { ...base, root, test: { ...base.test, name, include, env, maxWorkers: 4 } }
}

export default defineConfig({
  test: {
    reporters: ['verbose'],
    projects: [
      project('installed', [CHECKS]),
      ...(current
        ? [project('current', [CHECKS, 'test/replication/*.test.js'], { NATS_SERVER: current })]
        : []),
    ],
  },
})
