site_name: monoscat
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
extra_css: [site.css]
markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            allow_inspection: false
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Start: index.md
  - Gallery: gallery.md
  - Tasks:
      - Image your own data: data.md
      - Read an instrument's files: experiments.md
      - State what you know: assumptions.md
      - Calibrate real antennas: antennas.md
      - Image a strong object: refinement.md
      - Bound a shape for certain: probe.md
      - Say how sure a picture is: uncertainty.md
      - Image a wide object: wide.md
      - Image a cell from holograms: holograms.md
      - Image real materials: materials.md
      - Find flaws in a known object: flaws.md
      - Make it faster: speed.md
      - Simulate data: simulation.md
      - Run a study: studies.md
      - Fit with your own prior: operator.md
      - Embed it in C++: embedding.md
  - Background:
      - The paper's method: method.md
      - Our other algorithms: algorithms.md
      - Benchmarks: benchmarks.md
  - Reference:
      - Conventions: conventions.md
      - Doubts: doubts.md
      - Python: api.md
      - Commands, files and limits: reference.md
  - Development: development.md
