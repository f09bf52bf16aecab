# The manual as a site: `make site`. Paths are relative to this file.
site_name: phisd
site_description: Saddle points and solution landscapes by preconditioned saddle dynamics
docs_dir: ..
site_dir: ../../build/site
exclude_docs: |
  /site/*
  !/site/style.css
  __pycache__/
use_directory_urls: false  # So that it also opens from a folder.
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
hooks: [hooks.py]

theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from another host. Pygments does its work.
extra_css: [site/style.css]
markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../../host/python]
          options:
            docstring_style: google
            docstring_section_style: list
            allow_inspection: false
            heading_level: 3
            inherited_members: true
            members_order: source
            filters: ["!^_"]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

not_in_nav: /source/
nav:
  - Home: index.md
  - Learn:
      - tutorial.md
      - Examples: [examples/README.md]  # hooks.py adds the pages that this one links to.
      - troubleshooting.md
      - install.md
  - Tasks:
      - cli.md
      - python.md
      - landscapes.md
      - paths.md
      - branches.md
      - equilibria.md
      - molecules.md
      - report.md
      - clusters.md
      - plugins.md
  - Reference:
      - problems.md
      - fields.md
      - atoms.md
      - metrics.md
      - files.md
      - reference.md
      - abi.md
  - Background:
      - method.md
      - verdict.md
      - benchmarks.md
      - published.md
      - development.md
