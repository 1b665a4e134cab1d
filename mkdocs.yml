site_name: srlife-ceramics
strict: true
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
hooks: [docs/site/mathematics.py]
exclude_docs: |
  site/*.py
  __pycache__/
extra_css: [site/style.css]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            # The signatures of assess, solve and sweep are made from their settings, on import.
            force_inspection: true
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            docstring_options: {warnings: false}
nav:
  - index.md
  - Tutorials:
      - tutorials/design-a-receiver.md
      - tutorials/srlife-run.md
      - tutorials/compare-criteria.md
      - tutorials/validate-on-the-disk.md
      - choosing.md
  - Receivers:
      - assessing.md
      - design-files.md
      - solver.md
      - srlife.md
      - finite-elements.md
      - proof.md
      - outputs.md
  - Materials:
      - materials.md
      - fitting.md
      - specimens.md
      - crack-growth.md
      - confidence.md
  - Reference:
      - glossary.md
      - model.md
      - own-criteria.md
      - validation.md
      - studies.md
      - performance.md
      - upgrading.md
      - api.md
      - references.md
  - Development:
      - architecture.md
      - contributing.md
