# Builds and tests on each system. Linux runs all of .ci/run. Windows and macOS run the tests that need no other
# tools, and keep the program that they built.
name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  # The oldest that Cargo.toml allows. A newer clippy has newer lints.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      # Blender's Python package needs exactly this version.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
      - run: .ci/run

  others:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows-2022, program: timberline.exe }
          - { system: macos-14, program: timberline }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal
      - run: cargo test --release --locked --no-fail-fast
      - uses: actions/upload-artifact@v4
        with:
          name: timberline-${{ matrix.system }}
          path: target/release/${{ matrix.program }}
