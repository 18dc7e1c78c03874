# Test every push and pull request, and publish the main branch to GitHub Pages.
name: book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python run.py test

  routes:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m tools.routes systems lowest plain

  # This job installs packages and runs the chapters, so it has no right to write.
  site:
    if: github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python run.py pdf
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  publish:
    needs: [test, routes, site]
    runs-on: ubuntu-latest
    timeout-minutes: 15
    concurrency: pages
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v5
        with:
          name: github-pages
      - name: Put the downloadable notebooks where the Colab button looks for them
        run: |
          mkdir site
          tar -xf artifact.tar -C site ./_sources
          export GIT_INDEX_FILE="$RUNNER_TEMP/colab-index"
          git --work-tree=site/_sources add '*.ipynb'
          commit=$(git -c user.name=workflow -c user.email= \
            commit-tree -m "Notebooks for Colab, from $GITHUB_SHA" "$(git write-tree)")
          git push --force origin "$commit":refs/heads/colab
