# `make docs` builds the manual into site/. Paths in `nav` are those of the repository; see scripts/manual/hooks.py.
site_name: lsjsp
site_description: Solve, track and compare lot-streaming job shops

# A broken link or anchor, or a page that `nav` lacks, fails the build.
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [scripts/manual/hooks.py]
watch: [README.md, CHANGELOG.md]

theme:
  name: material
  custom_dir: scripts/manual/theme
  font: false  # the theme would load its fonts from another host
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs, search.highlight]
extra_css: [assets/manual.css]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js]  # the plugin `offline` would load a script of this name from another host

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search:
      separator: '[\s\-,:=()\[\]"`/]+|\.(?!\d)'  # so that `max_lots` finds `instance.max_lots=3`
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: null
            filters: ["!^_"]
            heading_level: 3
            line_length: 100
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true

nav:
  - Home: README.md
  - For planners:
      - docs/first_plan.md
      - docs/planner.md
      - docs/choosing.md
  - For researchers:
      - docs/comparing.md
      - docs/tutorial.md
      - docs/league.md
      - docs/own_problem.md
  - Reference:
      - The shop:
          - docs/reference/words.md
          - docs/reference/rules.md
          - docs/reference/workbooks.md
          - docs/reference/problem.md
      - Planning:
          - docs/reference/replanning.md
          - docs/reference/fronts.md
      - Solvers:
          - docs/reference/solvers.md
          - The solver ga: docs/reference/ga.md
          - docs/reference/exact.md
          - docs/reference/bounds.md
          - docs/reference/literature.md
      - Your own code:
          - docs/reference/genetic.md
          - docs/reference/outside.md
          - docs/reference/functions.md
          - docs/reference/solution.md
          - docs/reference/gym.md
          - docs/reference/python.md
          - docs/reference/api.md
      - Experiments:
          - docs/reference/optima.md
          - docs/reference/experiments.md
          - docs/reference/reports.md
          - docs/reference/ui.md
          - docs/reference/tuning.md
          - docs/reference/sharing.md
          - docs/reference/clusters.md
  - Project:
      - docs/benchmarks.md
      - docs/architecture.md
      - docs/bibliography.md
      - CHANGELOG.md
