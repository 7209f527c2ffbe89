site_name: pensionlens
site_dir: build/site
use_directory_urls: false  # so that the site opens from a folder
strict: true
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another host
extra_css:
  - site.css
markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - accuracy.md
  - Guides:
      - guides/council.md
      - guides/ranking.md
      - guides/trustee.md
      - guides/journalist.md
      - guides/researcher.md
  - Using it:
      - app.md
      - inputs.md
      - output.md
  - Methods:
      - methods/restating.md
      - methods/members.md
      - methods/funding.md
      - methods/gasb.md
      - methods/health.md
      - methods/papers.md
  - Reference:
      - Glossary: glossary.md
      - Commands: reference/commands.md
      - Tables: reference/tables.md
      - Assumption keys: reference/assumptions.md
      - Formulas: reference/formulas.md
      - Reading rules: reference/reading.md
      - The papers' exhibits: reference/exhibits.md
  - Development:
      - benchmarks.md
      - architecture.md
