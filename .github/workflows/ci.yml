name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
# The suites that read ../shared skip here, and say so.
jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        parts: [lint site, tests, newest-node]
    runs-on: ubuntu-latest
    timeout-minutes: 25
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: .ci/run ${{ matrix.parts }}

  interop:
    strategy:
      fail-fast: false
      matrix:
        shard: [1/3, 2/3, 3/3]
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # A test installs the repository from git.
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/setup-python@v5
        id: python
        with:
          python-version: '3.11'
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 17
      # A virtual environment links to its Python, so the key holds that version too.
      - uses: actions/cache@v4
        with:
          path: interop/.tools
          key: tools-${{ runner.os }}-${{ steps.python.outputs.python-version }}-${{ hashFiles('interop/tools/python/*', 'interop/tools/*.xml') }}
      - run: .ci/run interop
        env:
          INTEROP_SHARD: ${{ matrix.shard }}
