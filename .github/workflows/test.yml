name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  suite:
    strategy:
      fail-fast: false
      matrix:
        # The oldest release that Firkin supports, and the current long-term release.
        node: [20, 'lts/*']
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          package-manager-cache: false
      - name: Install nats-server for the replication tests
        run: sudo apt-get update && sudo apt-get install --yes nats-server
      - name: Install rclone for the backups to S3
        run: |
          "$CONDA/bin/conda" create --yes --quiet --prefix "$RUNNER_TEMP/rclone" --override-channels --channel conda-forge rclone
          echo "RCLONE=$RUNNER_TEMP/rclone/bin/rclone" >> "$GITHUB_ENV"
      - run: npm test
      - run: npm run test:long

  installed-package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: [20, 22, 24, 26]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          package-manager-cache: false
      - run: npm run test:platform
