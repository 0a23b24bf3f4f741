import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url))

export default defineConfig({
  resolve: {
    alias: {
      '@firkin/record': path('packages/record/src/index.ts'),
      '@firkin/merge-worker': path('packages/merge-worker/src/index.ts'),
      '@firkin/core/internal': path('packages/core/src/internal.ts'),
      '@firkin/core': path('packages/core/src/index.ts'),
      // Worker threads run the built code.
      'firkin:worker': path('dist/worker-code.cjs'),
    },
  },
  test: {
    include: ['packages/*/test/**/*.test.js', 'test/**/*.test.js'],
    server: { deps: { external: [/\/dist\//] } },
    execArgv: ['--expose-gc'],
    // Many tests wait for a disk or a server.
    maxWorkers: '200%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
