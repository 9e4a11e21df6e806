site_name: heliocal
site_description: Validated maps of solar radiation
use_directory_urls: false # so that the site also opens from a disk
exclude_docs: site_pages.py
hooks: [docs/site_pages.py]

theme:
  name: material
  font: false # nothing is fetched from elsewhere
  palette: { primary: white, accent: deep orange }
  features: [content.code.copy, navigation.sections]

nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - Inputs:
      - Your data: your-data.md
      - Quality control: quality-control.md
      - Elevation models: elevation-models.md
      - Satellite grids: grids.md
  - Results:
      - Outputs: outputs.md
      - The report: report.md
      - Series and trends: series.md
      - Sites and planes: sites.md
      - Zones and grades: zones.md
      - Estimates and crop models: estimates.md
      - The papers' figures: papers.md
  - Science:
      - Method: method.md
      - Accuracy: accuracy.md
      - Performance: performance.md
      - Glossary: glossary.md
  - Reference:
      - Commands and settings: commands.md
      - Python: python.md
      - Clusters: cluster.md
      - API:
          - heliocal: api/heliocal.md
          - heliocal.figures: api/heliocal.figures.md
          - Settings: api/settings.md
          - stations: api/stations.md
          - calib: api/calib.md
          - sunsky: api/sunsky.md
  - Project:
      - Changelog: CHANGELOG.md
      - Contributing: CONTRIBUTING.md
      - Architecture: architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - toc: { permalink: true }
  - def_list
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options: { warn_unknown_params: false } # it misses a NamedTuple's fields
            docstring_section_style: list
            preload_modules: [calib, gridding, stations, sunsky]
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
