format_version: "2.0"
input_files: other-names.c
properties:
  - property_file: properties/unreach-call.prp
    expected_verdict: true
  - property_file: properties/unreach-other-call.prp
    expected_verdict: false
  - property_file: properties/unreach-call-from-start.prp
    expected_verdict: false
options:
  language: C
  data_model: LP64
