<?xml version="1.0"?>
<!-- Model-written tasks with expected verdicts. The property chooses the command, and the last four are declined. -->
<benchmark tool="unbraid_benchexec.tool" walltimelimit="60 s">
  <rundefinition name="termination">
    <propertyfile>tasks/properties/termination.prp</propertyfile>
  </rundefinition>
  <rundefinition name="unreach-call">
    <propertyfile>tasks/properties/unreach-call.prp</propertyfile>
  </rundefinition>
  <rundefinition name="no-overflow">
    <propertyfile>tasks/properties/no-overflow.prp</propertyfile>
  </rundefinition>
  <rundefinition name="valid-memsafety">
    <propertyfile>tasks/properties/valid-memsafety.prp</propertyfile>
  </rundefinition>
  <rundefinition name="unreach-other-call">
    <propertyfile>tasks/properties/unreach-other-call.prp</propertyfile>
  </rundefinition>
  <rundefinition name="unreach-call-from-start">
    <propertyfile>tasks/properties/unreach-call-from-start.prp</propertyfile>
  </rundefinition>
  <tasks name="tasks">
    <include>tasks/*.yml</include>
  </tasks>
</benchmark>
