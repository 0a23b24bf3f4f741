// `npm run test:deployments`. These checks wait for elections and slow links, so `npm test` leaves them out.
// CURRENT_NATS_SERVER names a second server program, which gets them too, and the tests in test/replication.
import { defineConfig } from 'vitest/config'
import { BUILD, project } from '../../vitest.config.js'

const CHECKS = 'test/deployments/*.check.js'
const current = process.env.CURRENT_NATS_SERVER

const onServer = (name, include, env) => project({ name, include, env, maxWorkers: 4 })

export default defineConfig({
  test: {
    globalSetup: BUILD,
    reporters: ['verbose'],
    projects: [
      onServer('installed', [CHECKS]),
      ...(current
        ? [onServer('current', [CHECKS, 'test/replication/*.test.js'], { NATS_SERVER: current })]
        : []),
    ],
  },
})
