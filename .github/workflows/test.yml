# Tests that need the real datasets or Slurm skip here.
name: test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # the tests of compatibility run the released versions
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: envs/requirements.txt
      - run: sudo apt-get update
      - run: >
          sudo apt-get install -y --no-install-recommends
          latexmk lmodern texlive-latex-recommended texlive-fonts-recommended
      - run: make test
