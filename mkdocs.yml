site_name: majorca
site_description: A fast laboratory for the density classification problem
site_dir: build/site
strict: true
use_directory_urls: false  # so that the site also opens from a folder
hooks: [docs/tools/site_hooks.py]
exclude_docs: |
  tools/*.py
  __pycache__/
extra_css: [tools/site.css]

theme:
  name: readthedocs
  highlightjs: false  # which would be loaded from a CDN

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Using it:
      - Tutorial: tutorial.md
      - measuring.md
      - conditions.md
      - tracing.md
      - recipes.md
      - files.md
      - pictures.md
      - player.md
      - campaigns.md
      - python.md
  - Rules:
      - notation.md
      - tables.md
      - catalogue.md
      - cubes.md
      - exact.md
      - search.md
  - Findings:
      - fuks.md
      - conjecture.md
      - lighthouse.md
      - speed.md
  - Reference:
      - reference/commands.md
      - reference/functions.md
      - reference/results.md
      - reference/notation.md
  - Project:
      - development.md
