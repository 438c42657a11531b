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
  - Getting started:
      - Home: index.md
      - tutorial.md
      - glossary.md
  - Guides:
      - measuring.md
      - pictures.md
      - player.md
      - notation.md
      - tables.md
      - files.md
      - conditions.md
      - graphs.md
      - graph-files.md
      - cubes.md
      - tracing.md
      - recipes.md
      - exact.md
      - search.md
      - campaigns.md
      - python.md
  - Results:
      - replications.md
      - catalogue.md
      - fuks.md
      - conjecture.md
      - lighthouse.md
      - speed.md
  - Reference:
      - reference/commands.md
      - reference/functions.md
      - reference/results.md
      - reference/notation.md
      - development.md
