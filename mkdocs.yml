site_name: cellassign
site_description: Assign the cells of a mobile network to switches
site_dir: build/manual
use_directory_urls: false  # so that the pages can be opened as files
strict: true

theme:
  name: material
  font: false  # web fonts would come from another site
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

extra_css: [manual.css]

nav:
  - Start here: index.md
  - Set-up and overview: project/README.md
  - For planners:
      - planning.md
      - import.md
      - outputs.md
  - For researchers:
      - own-algorithm.md
      - experiments.md
      - statistics.md
      - tuning.md
      - outside-programs.md
      - algorithms.md
      - The hybrid solver: hybrid.md
      - proofs.md
      - replication.md
      - reproducing.md
      - benchmarks.md
  - For contributors:
      - project/CONTRIBUTING.md
      - architecture.md
      - extending.md
      - Testing for Windows: wine.md
  - Reference:
      - commands.md
      - command-reference.md
      - python.md
      - api.md
      - formats.md
      - configs.md
      - glossary.md

not_in_nav: /project/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

hooks:
  - docs/hooks/command_help.py
  - docs/hooks/project_files.py

exclude_docs: /hooks/

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            members_order: alphabetical
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
