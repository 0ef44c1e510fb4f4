"""The user's own words for what was watched and for what went wrong, where a header gives one that we can inflect."""

from collections.abc import Iterable

from failfit.datasets.kinds.reader import Reader
from failfit.datasets.translating import words_of

_THINGS = (
    "flight launch mission test run build job attempt demand shot inspection order shipment request sample specimen "
    "part item board device unit machine vehicle truck bus car engine motor pump valve bearing gear battery drive disk "
    "fan lamp turbine compressor transformer generator robot rig asset station server aircraft locomotive"
)
_MISHAPS = (
    "incident defect fault error bug crash breakdown outage return claim complaint reject repair accident stoppage "
    "anomaly replacement"
)
_LABELS = ("id", "no", "nr", "number", "name", "serial", "tag", "code")
_OF_A_COUNT = ("n", "no", "num", "number", "of", "total", "count", "qty", "tested", "inspected", "is", "has", "new")


def plural(noun: str) -> str:
    if noun.endswith("aircraft"):
        return noun
    if noun.endswith("y"):
        return f"{noun[:-1]}ies"
    return noun + ("es" if noun.endswith(("s", "ch", "sh")) else "s")


def _noun(name: str | None, known: str, besides: Iterable[str]) -> str | None:
    """The noun that is all a header says, as in "Pump no." or "Number of returns"."""
    words = [word for word in words_of(name or "") if word not in besides]
    return next((noun for noun in known.split() if words in ([noun], [plural(noun)])), None)


def thing(reader: Reader) -> str | None:
    """What each system, trial or unit is: by the column that names or counts them, or one with a name for each row."""
    if "system" in reader:
        return _noun(reader.names["system"], _THINGS, _LABELS)
    if counted := reader.names.get("trials", reader.names.get("quantity")):
        return _noun(counted, _THINGS, _OF_A_COUNT)
    if "failures" in reader or reader.options.retests:
        return None
    free = [column for column in reader.table.columns[:20] if column.name != reader.names.get("time")]
    nouns = ((_noun(column.name, _THINGS, _LABELS), column) for column in free)
    return next((noun for noun, column in nouns if noun and column.variety == reader.size), None)


def mishap(reader: Reader) -> str | None:
    """What each failure is, by the column that counts or marks them."""
    return _noun(reader.names.get("failures", reader.names.get("failed")), _MISHAPS, _OF_A_COUNT)
