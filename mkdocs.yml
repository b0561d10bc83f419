site_name: Groupage
strict: true
use_directory_urls: false
exclude_docs: "*.py*"
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            extensions: [docs/field_tables.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true
markdown_extensions:
  - toc:
      permalink: true
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - name: mermaid
          class: mermaid
          format: !!python/name:pymdownx.superfences.fence_code_format
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - glossary.md
  - For dispatchers:
      - dispatcher/tutorial.md
      - dispatcher/bring-your-data.md
      - dispatcher/change-a-plan.md
      - dispatcher/prices.md
      - dispatcher/files.md
      - dispatcher/working-day.md
      - dispatcher/plans.md
      - dispatcher/commands.md
  - For operators:
      - operator/tutorial.md
      - operator/set-up.md
      - operator/daily-work.md
      - operator/recover.md
      - operator/reference.md
      - operator/protocol.md
      - operator/messages.md
  - For researchers:
      - researcher/tutorial.md
      - researcher/spade.md
      - researcher/experiments.md
      - researcher/simulation.md
      - researcher/strategies.md
      - researcher/python.md
      - researcher/study.md
  - For contributors:
      - contributor/tutorial.md
      - contributor/add-a-constraint.md
      - contributor/architecture.md
  - How it works:
      - concepts/auction.md
      - concepts/exchange.md
      - concepts/settlement.md
      - concepts/paper.md
  - Measurements:
      - measurements/quality.md
      - measurements/scale.md
