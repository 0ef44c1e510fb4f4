<test-results name="Pump.dll" total="7" errors="1" failures="3" not-run="2" inconclusive="1" ignored="1" skipped="0" invalid="1" date="2026-12-21" time="06:21:18">
<culture-info current-culture="" current-uiculture="" />
<test-suite type="Assembly" name="Pump.dll" executed="True" result="Failure" success="False" time="0.103" asserts="0">
<results>
<test-suite type="TestFixture" name="Pump" executed="True" result="Failure" success="False" time="0.094" asserts="0">
<results>
<test-case name="Pump.Fails" executed="True" result="Failure" success="False" time="0.031" asserts="1">
<failure>
<message>  Expected: 1
  But was:  2
</message>
</failure>
</test-case>
<test-case name="Pump.Ignored" executed="False" result="Ignored">
<reason>
<message>later</message>
</reason>
</test-case>
<test-case name="Pump.LacksArgument" executed="False" result="NotRunnable">
<reason>
<message>No arguments were provided</message>
</reason>
</test-case>
<test-case name="Pump.Passes" executed="True" result="Success" success="True" time="0.000" asserts="0" />
<test-suite type="ParameterizedTest" name="Rows" executed="True" result="Failure" success="False" time="0.006" asserts="0">
<results>
<test-case name="Pump.Rows(1)" executed="True" result="Success" success="True" time="0.000" asserts="1" />
<test-case name="Pump.Rows(2)" executed="True" result="Failure" success="False" time="0.000" asserts="1">
<failure>
<message>  Expected: 1
  But was:  2
</message>
</failure>
</test-case>
</results>
</test-suite>
<test-case name="Pump.Throws" executed="True" result="Error" success="False" time="0.001" asserts="0">
<failure>
<message>System.InvalidOperationException : seal</message>
</failure>
</test-case>
<test-case name="Pump.Undecided" executed="True" result="Inconclusive" success="False" time="0.000" asserts="0">
<reason>
<message />
</reason>
</test-case>
</results>
</test-suite>
<test-suite type="TestFixture" name="Valve" executed="True" result="Error" success="False" time="0.001" asserts="0">
<failure>
<message>SetUp : System.Exception : stuck</message>
</failure>
<results>
<test-case name="Valve.Passes" executed="True" result="Failure" success="False" time="0.000" asserts="0">
<failure>
<message>TestFixtureSetUp failed in Valve</message>
</failure>
</test-case>
</results>
</test-suite>
</results>
</test-suite>
</test-results>
