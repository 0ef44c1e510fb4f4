"""Lets a table's readings compete. One that clearly leads is the answer; else the best are tried and offered."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from failfit.datasets.evidence import doubts, refuse_unusable
from failfit.datasets.faults import with_all_cells, without_undated
from failfit.datasets.filtering import filtered, unplanned_work, with_outcomes
from failfit.datasets.headers import read_header
from failfit.datasets.kinds.fleet import common_window
from failfit.datasets.kinds.reader import Reader
from failfit.datasets.kinds.times import no_failures
from failfit.datasets.limits import Limits
from failfit.datasets.offers import FAR, like_columns, worth_offering
from failfit.datasets.options import ReadOptions
from failfit.datasets.profiles import Profile
from failfit.datasets.proposals import NARROW, Proposal, propose
from failfit.datasets.refusing import casts_doubt, unrecognised, without_detail
from failfit.datasets.reshaping import side_by_side
from failfit.datasets.summaries import summary
from failfit.datasets.survey import STATE_ROLES, Survey
from failfit.datasets.table import Column, Table, quoted
from failfit.models.core.errors import AmbiguousInputError, InputError, PossibleReading, TooLargeError
from failfit.models.core.logs import Log
from failfit.models.core.logs.base import content_hash
from failfit.models.core.wording import listing

MOST_READINGS = 5
_MOST_TRIES, _MOST_ROWS_TRIED, _DEEPEST = 60, 3_000_000, 3
_MOST_ROWS_FOR_OTHERS = 100_000
_MOST_MENDED, _MOST_A_ROW = 3, 10_000


@dataclass(frozen=True, eq=False)
class Decision:
    """A log, with the reader, the survey and the proposal that made it."""

    log: Log
    reader: Reader
    survey: Survey
    proposal: Proposal


class Contest:
    """The readings of one table. `given` are the user's own options, to which each reading adds some."""

    def __init__(self, table: Table, given: ReadOptions, limits: Limits) -> None:
        self.table, self.given, self.limits = table, given, limits
        self.names: dict[str, str] = {}
        self._profiles: dict[Column, Profile] = {}
        self._tries = max(MOST_READINGS, min(_MOST_TRIES, _MOST_ROWS_TRIED // (table.rows.size + 1)))

    def survey(self, options: ReadOptions) -> Survey:
        table, options = prepared(self.table, options)
        return Survey(table, options, self._profiles)

    def decide(self, options: ReadOptions) -> Decision:
        """The leading reading, or an error with the readings to choose from."""
        survey = self.survey(options)
        leader = leading(survey)
        self.names = leader.names if leader and not leader.guessed else {}
        if leader is None or not leader.settled:
            raise self._question(survey, options)
        try:
            return self._build(survey, leader)
        except InputError as error:
            about_words = any("failed_if" in changes for changes in error.remedies)
            readings = list(
                self._mended(error, options.changed_by(leader.choice) if about_words else options, _DEEPEST)
            )
            if casts_doubt(error, survey, mendable=bool(readings)):
                others = (
                    one
                    for one in worth_offering(propose(survey), survey)
                    if one.layout != leader.layout and not any(doubt.strong for doubt in one.doubts)
                )
                readings[_MOST_MENDED:_MOST_MENDED] = itertools.islice(
                    self._shortlist([one for one in others if one.cost < FAR], survey, options), MOST_READINGS
                )
            error.offer(self._offers(readings))
            raise

    def beside(self, decision: Decision, options: ReadOptions) -> tuple[PossibleReading, ...]:
        """A decision's own reading, and then the other plausible ones."""
        found = [(decision, options)]
        if self.table.rows.size <= _MOST_ROWS_FOR_OTHERS:
            for changes in decision.reader.variants:
                found += self._tried(options.changed_by(changes), 0)
            others = (one for one in propose(decision.survey) if one.plausible)
            found += self._chosen(itertools.islice(others, MOST_READINGS), decision.survey, options)
        return self._offers(found)

    def _build(self, survey: Survey, proposal: Proposal) -> Decision:
        reader = Reader(survey.table, proposal.names, survey.options, self.limits)
        try:
            return Decision(built(reader, proposal), reader, survey, proposal)
        except InputError as error:
            if not error.remedies and not _ignored(proposal, reader, survey):
                error.remedies = without_undated(error, reader)
            if not error.remedies and len(survey.profiles) > NARROW:
                error.remedies = without_detail(error, reader, survey.options)
            raise with_all_cells(error, reader) from None

    def readings(self, options: ReadOptions) -> tuple[PossibleReading, ...]:
        """The reading that these options give, or else those that would be offered."""
        try:
            return self._offers([(self.decide(options), options)])
        except InputError as error:
            return error.readings

    def _tried(self, options: ReadOptions, depth: int) -> Iterator[tuple[Decision, ReadOptions]]:
        """What comes of these options, by the way that a request with them will take."""
        if self._tries <= 0:
            return
        self._tries -= 1
        if options.failed_if:  # it stands in for these roles
            columns = {role: name for role, name in options.columns.items() if role not in STATE_ROLES}
            options = options.model_copy(update={"columns": columns})
        try:
            survey = self.survey(options)
            leader = leading(survey)
            if leader and leader.settled:
                if leader.layout.kinds == ("fleet",) and "date" in leader.names:
                    window = common_window(Reader(survey.table, leader.names, survey.options, self.limits))
                    survey = self.survey(options := options.changed_by(window))
                yield self._build(survey, leader), options
            elif depth:
                yield from self._chosen(propose(survey)[:2], survey, options, depth - 1)
        except TooLargeError:
            return
        except InputError as error:
            yield from self._mended(error, options, depth)

    def _mended(self, error: InputError, options: ReadOptions, depth: int) -> Iterator[tuple[Decision, ReadOptions]]:
        for changes in error.remedies if depth else ():
            yield from self._tried(options.changed_by(changes), depth - 1)

    def _chosen(
        self, proposals: Iterable[Proposal], survey: Survey, options: ReadOptions, depth: int = _DEEPEST
    ) -> Iterator[tuple[Decision, ReadOptions]]:
        for proposal in proposals:
            yield from self._tried(options.changed_by(proposal.choice), depth)

    def _shortlist(
        self, proposals: Iterable[Proposal], survey: Survey, options: ReadOptions
    ) -> Iterator[tuple[Decision, ReadOptions]]:
        """Two ways to read the first proposal of each kind, one for its others, and then the rest."""
        rest: list[tuple[Decision, ReadOptions]] = []
        kinds = set()
        for proposal in proposals:
            found = [one for one in self._chosen([proposal], survey, options) if _is_believable(one[0])]
            shown = 1 if proposal.layout.kinds in kinds else 2
            kinds |= {proposal.layout.kinds} if found else set()
            yield from found[:shown]
            rest += found[shown:]
        yield from rest

    def _question(self, survey: Survey, options: ReadOptions) -> InputError:
        everything = propose(survey)
        near = worth_offering(everything, survey)
        if not near:
            return unrecognised(survey)
        proposals = sorted(near, key=lambda one: one.cost)
        first = proposals[0]
        fault = None if first.guessed else self._fault(survey, first, options)
        if fault and not casts_doubt(fault, survey, mendable=False):
            return fault
        plainest = next((one for one in proposals if not one.guessed), first)
        compared = [{"kind": "life", "columns": {"time": "|".join(names)}} for names in like_columns(survey)]
        together = (found for changes in compared for found in self._tried(options.changed_by(changes), 0))
        remote = (one for one in everything if not one.guessed and one.names not in [each.names for each in near])
        tried = self._shortlist(itertools.chain(near, itertools.islice(remote, 2)), survey, options)
        readings = self._offers(itertools.chain(together, tried))
        if not readings:
            return self._fault(survey, replace(first, contested=()), options) or unrecognised(survey)
        kinds = list(dict.fromkeys(reading.kind for reading in readings))
        apart = len({(one.kind, str(one.options.get("columns"))) for one in readings}) == len(kinds) > 1
        by_kind = apart and not (first.guessed or first.contested or first.doubts)
        roles = (reading.options.get("columns", {}) for reading in readings)
        columns = list(dict.fromkeys(",".join(f"{role}={name}" for role, name in one.items()) for one in roles if one))
        error = AmbiguousInputError(
            plainest.question,
            advice="Choose a reading." if readings[1:] else "Confirm the reading, or set `columns`.",
            option="kind" if by_kind else "columns",
            choices=kinds if by_kind else columns,
        )
        error.offer(readings)
        return error

    def _fault(self, survey: Survey, proposal: Proposal, options: ReadOptions) -> InputError | None:
        """A bad cell in the likeliest reading is to be mended, and not to be got round by a less likely one."""
        try:
            self._build(survey, proposal)
        except InputError as error:
            if (
                type(error) is InputError
                and error.column
                and not error.option
                and not error.remedies
                and not proposal.contested
            ):
                return error
        return None

    def _offers(self, found: Iterable[tuple[Decision, ReadOptions]]) -> tuple[PossibleReading, ...]:
        offers: dict[str, PossibleReading] = {}
        for decision, options in found:
            if (key := content_hash(decision.log)) not in offers:
                offers[key] = self._offer(decision, options)
            if len(offers) == MOST_READINGS:
                break
        return tuple(offers.values())

    def _offer(self, decision: Decision, options: ReadOptions) -> PossibleReading:
        log, reader = decision.log, decision.reader
        changed = options.beyond(self.given)
        words = summary(log, reader, changed, _ignored(decision.proposal, reader, decision.survey))
        return PossibleReading(words, log.kind, log.total_failures, changed)


def _is_believable(decision: Decision) -> bool:
    """A guess that finds many thousands of failures in a row has taken some other number for their count."""
    counted = decision.reader.names.get("failures", decision.reader.names.get("fixes"))
    return (
        not counted
        or bool(read_header(counted).term)
        or decision.log.total_failures < _MOST_A_ROW * decision.reader.size
    )


def _ignored(proposal: Proposal, reader: Reader, survey: Survey) -> list[str]:
    """The doubtful columns that a reading leaves unused, even if the user chose it."""
    roles = {role: one for one in survey.profiles for role, name in reader.names.items() if one.column.name == name}
    return [doubt.name for doubt in doubts(proposal.layout, roles, survey)]


def leading(survey: Survey) -> Proposal | None:
    """The likeliest proposal. A guess cannot beat one that is settled, so a plain table needs none."""
    refuse_unusable(survey)
    proposals = propose(survey, guessing=False)
    return proposals[0] if proposals else None


def built(reader: Reader, proposal: Proposal) -> Log:
    if not reader.size:
        return no_failures(reader)
    reader.refuse_overflow()
    log = proposal.layout.build(reader)
    reader.refuse_unused_options(log.kind)
    return log


def prepared(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """The rows that count, and the options with those that the file states."""
    if stated := {key: value for key, value in table.origin.settings.items() if getattr(options, key) is None}:
        options = options.changed_by(stated)
        table = table.noting(f"The file itself sets {listing([f'`{key}`' for key in stated])}.")
    if table.origin.roles:
        options = options.model_copy(update={"columns": table.origin.roles | options.columns})
    if table.rows.size:
        table = filtered(table, options)
        if (groups := side_by_side(table, options.columns.get("time", ""))) is not None:
            table, roles = groups, {"time": groups.columns[0].name, "group": groups.columns[1].name}
            options = options.model_copy(update={"kind": options.kind or "life", "columns": options.columns | roles})
        told = options.failed_if or options.columns.keys() & {*STATE_ROLES, "failures", "fixes"}
        if not told and (repairs := unplanned_work(table)):
            options = options.changed_by({"failed_if": repairs})
        return with_outcomes(table, options), options
    if not table.named or not table.columns:
        raise InputError("The log is empty. Give a file with a header and a row for each observation.")
    options = options.model_copy(update={"failed_if": ()})
    leader = leading(Survey(table, options)) if options.end is not None else None
    if leader and "times" in leader.layout.kinds:
        return table, options
    raise InputError(
        f"The log has no rows under {listing([quoted(column.name) for column in table.columns])}. "
        "Add a row for each observation; or, if nothing failed, set `end` to the time observed."
    )
