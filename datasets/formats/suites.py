"""The attempts in a test runner's XML report: JUnit in its many dialects, NUnit, xUnit.net and TRX."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from failfit.datasets.cells.dates import is_date
from failfit.datasets.limits import Limits
from failfit.datasets.table import quoted
from failfit.models.core.errors import InputError
from failfit.models.core.wording import count

FORMATS = {
    "testsuites": "junit",
    "testsuite": "junit",
    "test-run": "nunit",
    "test-results": "nunit",
    "test-suite": "nunit",
    "TestRun": "trx",
    "assemblies": "xunit",
    "assembly": "xunit",
}
_SUITES = (*FORMATS, "collection")
_CASES = ("testcase", "test-case", "UnitTestResult", "test")
_STARTS = ("timestamp", "start-time", "start")
_RETRIES = ("flakyFailure", "flakyError", "rerunFailure", "rerunError", "rerun")
_WORDS = {
    "passed": "pass passed success successful ok run completed warning passedbutrunaborted xfail xfailed xpassed flaky",
    "failed": "fail failed failure error errored broken crashed timeout timedout aborted notrunnable invalid",
    "skipped": "skip skipped notrun notexecuted disabled ignored pending inconclusive suppressed untested cancelled",
}
_STATUSES = {word: outcome for outcome, words in _WORDS.items() for word in words.split()}
# CTest writes these as skipped, although it counts them as failed.
_COULD_NOT_RUN = re.compile(r"Unable to find executable|Required Files Missing|Fixture dependency failed|Failed to ")
LONGEST_NAME = 500


class UnknownRootError(Exception):
    """The XML is no test report."""


@dataclass
class Attempt:
    """One run of a test. It is `bare` if nothing but the lack of a failure says that it passed."""

    suite: str
    test: str
    outcome: str
    bare: bool = True
    in_teardown: bool = False
    stated: bool = False  # whether an attribute gives the outcome


@dataclass
class _Suite:
    """`listed` counts the test cases at any depth, and `faults` their failures and errors."""

    name: str
    totals: Mapping[str, str]
    attempts: list[Attempt] = field(default_factory=list)
    listed: int = 0
    faults: int = 0

    def stated(self, *keys: str) -> int:
        return sum(int(text) for key in keys if re.fullmatch(r"[0-9]{1,9}", text := self.totals.get(key, "")))


class Report:
    """The XML parser's target. It keeps the attempts and no tree, and checks them against each suite's totals."""

    def __init__(self, limits: Limits, earlier: int) -> None:
        """`earlier` rows of other files count towards the limit."""
        self.limits, self.format, self.started = limits, "", ""
        self.attempts: list[Attempt] = []
        self.mended: Counter[str] = Counter()
        self._tags: list[str] = []
        self._suites: list[_Suite] = []
        self._cases: list[Attempt | None] = []
        self._rows, self._size = earlier, 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition("}")[2], self._tags[-1] if self._tags else None
        if parent is None and tag not in FORMATS:
            raise UnknownRootError(tag)
        self.format = self.format or FORMATS[tag]
        self._tags.append(tag)
        self.limits.check("nesting", len(self._tags), "The XML")
        if tag in (*_SUITES, "Times") and not self.started:
            self.started = next((text for key in _STARTS if is_date(text := attributes.get(key, ""))), "")
        if tag in _SUITES:
            outer = self._suites[-1].name if self._suites else ""
            self._suites.append(_Suite(attributes.get("name", outer)[:LONGEST_NAME], attributes))
        elif self._is_case(tag):
            self._open_case(attributes)
        elif tag == "Counters":
            self._suites[0].totals = attributes
        elif self.format == "junit" and parent == "testcase" and (case := self._cases[-1]):
            self._mark(case, tag, attributes.get("message", ""))
        elif parent == "test-case" and tag == "failure" and (case := self._cases[-1]) and not case.stated:
            case.outcome = "failed"  # beside a result it says nothing: pytest-nunit writes one in every test case
        elif self.format == "junit" and parent == "testsuite" and tag in ("error", "failure"):
            self._suite_failed(self._suites[-1], 1)

    def end(self, tag: str) -> None:
        tag = self._tags.pop()
        if self._is_case(tag) and (case := self._cases.pop()):
            suite = self._suites[-1]
            suite.listed, suite.faults = suite.listed + 1, suite.faults + (case.bare and case.outcome == "failed")
            self._add(suite, case)
        elif tag in _SUITES:
            self._close(self._suites.pop())

    def _is_case(self, tag: str) -> bool:
        return tag in _CASES and (tag != "test" or self.format == "xunit")

    def _open_case(self, attributes: Mapping[str, str]) -> None:
        suite = self._suites[-1].name if self.format != "trx" else ""
        name = attributes.get("fullname") or attributes.get("name") or attributes.get("testName", "unnamed")
        owner = attributes.get("classname") or suite if self.format == "junit" else ""
        words = [re.sub(r"[\W_]", "", attributes.get(key, "").lower()) for key in ("status", "result", "outcome")]
        outcomes = {_STATUSES.get(word) for word in words if word}
        if outcomes == {None} and self.format != "junit":
            raise InputError(f"The test {quoted(name)} has no known result. Give the report of a finished run.")
        failed = "failed" in outcomes or (attributes.get("success") == "False" and "skipped" not in outcomes)
        outcome = (
            "failed"
            if failed
            else "skipped"
            if "skipped" in outcomes or attributes.get("executed") == "False"
            else "passed"
        )
        if self._cases:  # the rows of a data-driven test stand for it
            self._cases[-1] = None
        test = name if owner in ("", name) else f"{owner}.{name}"
        self._cases.append(Attempt(suite, test, outcome, stated=bool(outcomes) or outcome != "passed"))

    def _mark(self, case: Attempt, tag: str, message: str) -> None:
        suite = self._suites[-1]
        if tag in _RETRIES:
            self.mended["retry"] += 1
            self._add(suite, Attempt(case.suite, case.test, "failed", bare=False))
        elif tag in ("failure", "error"):
            suite.faults += 1
            case.outcome, case.bare, case.in_teardown = "failed", False, tag == "error" and "teardown" in message
        elif tag == "skipped" and case.outcome == "skipped" and _COULD_NOT_RUN.match(message):
            self.mended["not run"] += 1
            case.outcome, case.bare = "failed", False
        elif tag == "skipped" and case.outcome != "failed":
            case.outcome = "skipped"

    def _add(self, suite: _Suite, attempt: Attempt) -> None:
        suite.attempts.append(attempt)
        self._rows, self._size = self._rows + 1, self._size + len(attempt.suite) + len(attempt.test)
        self.limits.check("rows", self._rows)
        self.limits.check("bytes", self._size, "Written out as a table, the report")

    def _suite_failed(self, suite: _Suite, times: int) -> None:
        self.limits.check("rows", self._rows + times)
        for place in range(times):
            self._add(suite, Attempt(suite.name, f"{suite.name} (error {suite.faults + place + 1})", "failed", False))
        suite.faults += times
        self.mended["suite error"] += times

    def _close(self, suite: _Suite) -> None:
        self._join_teardowns(suite)
        self._find_reruns(suite)
        self._check_totals(suite)
        self.attempts += suite.attempts
        if self._suites:
            self._suites[-1].listed += suite.listed
            self._suites[-1].faults += suite.faults

    def _join_teardowns(self, suite: _Suite) -> None:
        """pytest lists a test twice if it fails and its teardown does too."""
        joined: list[Attempt] = []
        for attempt in suite.attempts:
            if attempt.in_teardown and joined and (joined[-1].test, joined[-1].outcome) == (attempt.test, "failed"):
                self.mended["teardown"] += 1
            else:
                joined.append(attempt)
        suite.attempts = joined

    def _find_reruns(self, suite: _Suite) -> None:
        """pytest lists a failed attempt that it ran again as an empty test case, and leaves it out of its total."""
        last = {attempt.test: attempt for attempt in suite.attempts}
        earlier = [one for one in suite.attempts if one.bare and one.outcome == "passed" and last[one.test] is not one]
        stated = suite.stated("tests")
        if (
            earlier
            and stated
            and (stated <= suite.listed - len(earlier) or (suite.name == "pytest" and stated < suite.listed))
        ):
            for attempt in earlier:
                attempt.outcome = "failed"
            self.mended["retry"] += len(earlier)

    def _check_totals(self, suite: _Suite) -> None:
        tests, errors = suite.stated("tests", "total"), suite.stated("errors", "error")
        missing = suite.stated("failures", "failed") + errors - suite.faults
        unlisted = tests - suite.listed
        if missing > 0 and missing > max(unlisted, errors) and suite.listed:
            raise InputError(
                f"The suite {quoted(suite.name)} states {count(missing + suite.faults, 'failure')}, but its test cases "
                f"show {suite.faults:,}, so it is unclear which tests failed. Write the report again."
            )
        if missing > 0:
            self._suite_failed(suite, missing)
        if (unlisted := unlisted - max(missing, 0) - suite.stated("skipped", "disabled", "ignored")) > 0:
            self.mended["unlisted"] += unlisted
        suite.listed = max(suite.listed, tests)
