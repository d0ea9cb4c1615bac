# Runs .ci/run, and publishes the book from main. This workflow has not yet been run on GitHub.
# Pages must be set to deploy from GitHub Actions in the repository's settings.
name: book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: read
    env:
      CEAPNB_BROWSER: google-chrome # The runner has it, and Ubuntu's chromium is a snap.
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # The git URL is installed from a clone of this checkout.
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v3
        with:
          init-shell: none
      - run: bash .ci/run
      - id: pages
        if: github.event_name == 'push'
        uses: actions/configure-pages@v6
      - name: Build the full profile, whose verdicts alone are firm enough to publish
        if: github.event_name == 'push'
        env:
          REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
          SITE: ${{ steps.pages.outputs.base_url }}
        run: |
          make book PROFILE=full REPOSITORY="$REPOSITORY" SITE="$SITE"
          make pdf
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  publish:
    if: github.event_name == 'push'
    needs: check
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
