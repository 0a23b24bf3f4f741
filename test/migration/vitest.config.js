// `npm run test:migration`. The other stores are native addons that only the benchmark installs, so `npm test` leaves this out.
import { defineConfig } from 'vitest/config'
import { BUILD, project } from '../../vitest.config.js'

export default defineConfig(project({ include: ['test/migration/*.check.js'], globalSetup: BUILD }))
