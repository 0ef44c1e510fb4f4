<test-run id="2" testcasecount="6" result="Passed" start-time="2026-12-21 06:20:52.885199" end-time="2026-12-21 06:20:52.948676" duration="0" total="6" passed="2" failed="3" inconclusive="0" skipped="1" asserts="0" engine-version="3.6.2">
<filter>
<test re="0">test_pump.py</test>
</filter>
<test-suite id="test_pump.py" name="test_pump.py" fullname="test_pump.py" methodname="" classname="" runstate="Runnable" type="Assembly" testcasecount="6" result="Passed" label="" start-time="2026-12-21 06:20:52.934455" end-time="2026-12-21 06:20:52.948480" duration="0.014025" asserts="0" total="6" passed="2" failed="3" warnings="0" inconclusive="0" skipped="1">
<test-case id="100" name="test_pump.py::test_passes" fullname="test_pump.py::test_passes" methodname="test_passes" classname="test_pump.py" runstate="Runnable" seed="1" result="Passed" label="" start-time="2026-12-21 06:20:52.934455" end-time="2026-12-21 06:20:52.934892" duration="0.000437" asserts="0">
<failure>
<message />
</failure>
<reason>
<message />
</reason>
<output />
</test-case>
<test-case id="101" name="test_pump.py::test_fails" fullname="test_pump.py::test_fails" methodname="test_fails" classname="test_pump.py" runstate="Runnable" seed="1" result="Failed" label="" start-time="2026-12-21 06:20:52.935152" end-time="2026-12-21 06:20:52.941064" duration="0.005912" asserts="0">
<failure>
<message>E   assert 1 == 2</message>
</failure>
<reason>
<message />
</reason>
<output />
</test-case>
<test-case id="102" name="test_pump.py::test_skipped" fullname="test_pump.py::test_skipped" methodname="test_skipped" classname="test_pump.py" runstate="Skipped" seed="1" result="Skipped" label="" start-time="2026-12-21 06:20:52.941558" end-time="2026-12-21 06:20:52.941746" duration="0" asserts="0">
<failure>
<message>Skipped: unconditional skip</message>
</failure>
<reason>
<message />
</reason>
<output />
</test-case>
<test-case id="103" name="test_pump.py::test_cannot_start" fullname="test_pump.py::test_cannot_start" methodname="test_cannot_start" classname="test_pump.py" runstate="Runnable" seed="1" result="Failed" label="" start-time="2026-12-21 06:20:52.943125" end-time="2026-12-21 06:20:52.943319" duration="0" asserts="0">
<failure>
<message />
</failure>
<reason>
<message />
</reason>
<output />
</test-case>
<test-case id="104" name="test_pump.py::test_rows[1]" fullname="test_pump.py::test_rows[1]" methodname="test_rows[1]" classname="test_pump.py" runstate="Runnable" seed="1" result="Passed" label="" start-time="2026-12-21 06:20:52.943693" end-time="2026-12-21 06:20:52.946850" duration="0.003157" asserts="0">
<failure>
<message />
</failure>
<reason>
<message />
</reason>
<output />
</test-case>
<test-case id="105" name="test_pump.py::test_rows[2]" fullname="test_pump.py::test_rows[2]" methodname="test_rows[2]" classname="test_pump.py" runstate="Runnable" seed="1" result="Failed" label="" start-time="2026-12-21 06:20:52.947331" end-time="2026-12-21 06:20:52.948480" duration="0.001149" asserts="0">
<failure>
<message>E   assert 2 == 1</message>
</failure>
<reason>
<message />
</reason>
<output />
</test-case>
</test-suite>
</test-run>
