site_name: bootar
site_description: Bootstrap inference on autoregressions, on pandas
site_dir: build/site
strict: true
use_directory_urls: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      toggle: { icon: material/weather-night, name: Dark }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      toggle: { icon: material/weather-sunny, name: Light }

extra_css: [site.css]
hooks: [scripts/site_hooks.py]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            # The accessors' methods are made from the catalogue, so only a running Python has them.
            force_inspection: true
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warnings: false }
            filters: ["!^_"]
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Start: index.md
  - Guides:
      - guides/stationary.md
      - guides/seasonal.md
      - guides/persistence.md
      - guides/statistic.md
      - guides/nightly.md
      - guides/pairs.md
      - guides/bubbles.md
  - Manual:
      - choosing.md
      - input.md
      - production.md
      - migrating.md
      - glossary.md
  - API reference:
      - api/functions.md
      - api/layouts.md
      - api/results.md
      - api/sklearn.md
  - Background:
      - methods.md
      - evidence.md
      - performance.md
      - references.md
  - Contributing:
      - architecture.md
      - development.md
