site_name: failfit manual
strict: true
use_directory_urls: false  # so that the pages also open from a folder
theme: {name: null, custom_dir: theme}
plugins: []
hooks: [reference.py]
exclude_docs: |
  *.py
  __pycache__/
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
nav:
  - index.md
  - Tutorials:
      - tutorials/browser.md
      - tutorials/retrospective.md
      - tutorials/pipeline.md
      - tutorials/notebook.md
  - How to:
      - how-to/read-a-file.md
      - how-to/compare-designs.md
      - how-to/plan-a-test.md
      - how-to/forward-a-report.md
      - deployment.md
  - Topics:
      - log-formats.md
      - report.md
      - headline.md
      - retrospective.md
      - growth.md
      - forecasts.md
      - methods.md
      - bayes.md
      - lifetimes.md
      - field-data.md
      - systems.md
      - availability.md
      - risk.md
      - batch.md
      - calculators.md
      - service.md
  - Reference:
      - glossary.md
      - cli.md
      - api.md
      - reference/options.md
      - reference/commands.md
      - reference/functions.md
      - bibliography.md
      - architecture.md
  - Validation:
      - validation/index.md
      - validation/headline.md
      - validation/growth.md
      - validation/changes.md
      - validation/retrospective.md
      - validation/forecasts.md
      - validation/designs.md
      - validation/lives.md
      - validation/systems.md
      - validation/reading.md
      - validation/speed.md
      - validation/load.md
