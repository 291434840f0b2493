<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="hilt" tests="6" failures="1" errors="0" skipped="0" time="0.000">
  <testsuite name="A scenario of format 1, case 1" tests="3" failures="1" errors="0" skipped="0" time="0.000">
    <testcase classname="A scenario of format 1, case 1" name="rise_time of angle"><system-out>1.647 s, and must be at most 2 s</system-out></testcase>
    <testcase classname="A scenario of format 1, case 1" name="on target"><failure message="0.6483 deg, and must be at most 0.63 deg">hilt run scenario.yaml --case 1</failure></testcase>
    <testcase classname="A scenario of format 1, case 1" name="damping"><system-out>0.1951, and must be at least 0.1</system-out></testcase>
  </testsuite>
  <testsuite name="A scenario of format 1, case 2" tests="3" failures="0" errors="0" skipped="0" time="0.000">
    <testcase classname="A scenario of format 1, case 2" name="rise_time of angle"><system-out>1.619 s, and must be at most 2 s</system-out></testcase>
    <testcase classname="A scenario of format 1, case 2" name="on target"><system-out>0.6122 deg, and must be at most 0.63 deg</system-out></testcase>
    <testcase classname="A scenario of format 1, case 2" name="damping"><system-out>0.2535, and must be at least 0.1</system-out></testcase>
  </testsuite>
</testsuites>
