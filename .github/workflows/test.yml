name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

env:
  CARGO_INCREMENTAL: 0
  # The workspace's rust-version. Each release of clippy has new opinions.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, stages: lint rust }
          - { os: ubuntu-latest, stages: sanitize }
          # The Python stage takes PyTorch from Debian.
          - { os: ubuntu-latest, stages: c python, container: "rust:1.95-bookworm" }
          - { os: ubuntu-24.04-arm, stages: arm }
          - { os: macos-latest, stages: arm }
          - { os: windows-latest, stages: windows }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 90
    steps:
      # Bash cannot read scripts with Windows line ends.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: scripts/test ${{ matrix.stages }}
