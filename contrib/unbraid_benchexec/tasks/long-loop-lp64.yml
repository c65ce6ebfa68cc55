format_version: "2.0"
input_files: long-loop.c
properties:
  - property_file: properties/termination.prp
    expected_verdict: false
options:
  language: C
  data_model: LP64
