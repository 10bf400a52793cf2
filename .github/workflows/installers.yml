name: Installers

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        include:
          # A bundle needs the glibc that it was built on, so this is older than the runner.
          - os: ubuntu-latest
            container: python:3.11-bookworm
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - if: runner.os != 'Linux'
        uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Build, and smoke-test the bundle
        run: python packaging/run.py build

      - name: Install the .deb, smoke-test it and remove it
        if: runner.os == 'Linux'
        run: |
          apt-get install -y ./dist/*.deb
          .venv/bin/python packaging/smoke.py /opt/dtm-planner
          apt-get remove -y dtm-planner
          test ! -e /opt/dtm-planner

      - name: Run the installer, smoke-test the result and uninstall it
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $folder = "$env:LOCALAPPDATA\Programs\DTM Planner"
          Start-Process (Get-Item dist\*-setup.exe).FullName /S -Wait
          if (-not (Test-Path HKCU:\Software\Classes\.dtm)) { throw "The file type is not registered." }
          .venv\Scripts\python packaging\smoke.py $folder
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          Start-Process "$folder\uninstall.exe" /S -Wait
          if (Test-Path "$folder\dtm-gui.exe") { throw "The uninstaller left the program." }

      - name: Mount the disk image and smoke-test the app in it
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/image"
          codesign --verify --deep "$RUNNER_TEMP/image/DTM Planner.app"
          .venv/bin/python packaging/smoke.py "$RUNNER_TEMP/image/DTM Planner.app"
          hdiutil detach -force "$RUNNER_TEMP/image"

      - uses: actions/upload-artifact@v6
        with:
          name: dtm-planner-${{ runner.os }}
          if-no-files-found: error
          path: |
            dist/*.deb
            dist/*.tar.xz
            dist/*-setup.exe
            dist/*.dmg

      - name: Run the tests
        run: python packaging/run.py test

  thorough:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: Slow tests
            python: "3.11"
            command: python packaging/run.py test -m slow
          - name: Lowest versions
            python: "3.11"
            command: python packaging/run.py lowest
          - name: Newest Python
            python: "3.14"
            command: python packaging/run.py test
          - name: Install with pip, from the wheel and from git
            python: "3.11"
            command: |
              python packaging/run.py setup
              git config --global --add safe.directory '*'
              .venv/bin/python packaging/pip_check.py
    runs-on: ubuntu-latest
    container: python:${{ matrix.python }}-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - run: ${{ matrix.command }}
