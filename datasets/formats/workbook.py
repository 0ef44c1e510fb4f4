"""xlsx, xlsb, xls and ods workbooks.

calamine reads them in a process of its own, with a cap on its memory. It lays a sheet out as a full rectangle, so a
small file with one far-off cell, or a damaged one, can make it abort, which no exception handler survives.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from typing import IO

from failfit.datasets.formats.grid import Grid
from failfit.datasets.limits import Limits
from failfit.datasets.options import ReadOptions
from failfit.datasets.table import Origin, Table, quoted
from failfit.models.core.errors import InputError, TooLargeError
from failfit.models.core.wording import count, listing

_PROCESS = "failfit.datasets.formats.workbook_process"
_LEAST_SECONDS, _SECONDS_A_BYTE = 60, 1e-5


def read_workbook(data: bytes, file_format: str, options: ReadOptions, limits: Limits) -> list[Table]:
    """A grid for the sheet that `sheet` names, or for each visible one."""
    request = json.dumps({"format": file_format, "sheet": options.sheet, "limits": asdict(limits)}).encode()
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-P", "-m", _PROCESS], env=environment, **pipes) as process:  # type: ignore[call-overload]
        watchdog = threading.Timer(_LEAST_SECONDS + _SECONDS_A_BYTE * len(data), process.kill)
        watchdog.start()
        try:
            _send(process.stdin, request + b"\n" + data)
            return _grids(process.stdout, file_format, options, limits)
        finally:
            watchdog.cancel()
            process.kill()


def _send(pipe: IO[bytes], data: bytes) -> None:
    with suppress(OSError), pipe:  # a process that has died is noticed by its silence
        pipe.write(data)


def _table(grid: Grid, origin: Origin, hidden: list[int]) -> Table:
    table = grid.table(origin)
    if not hidden:
        return table
    return table.noting(
        f"The sheet hides {count(len(hidden), 'row')} ({listing([str(row) for row in hidden], most=5)}), read "
        "like the others. To leave them out, use `where` or `skip_rows`."
    )


def _grids(lines: Iterable[bytes], file_format: str, options: ReadOptions, limits: Limits) -> list[Table]:
    sheets: tuple[str, ...] = ()
    grids: dict[str, Grid] = {}
    origins: dict[str, tuple[Origin, list[int]]] = {}
    size = 0
    for line in lines:
        limits.check("bytes", size := size + len(line), "Written out, the workbook")
        if not line.endswith(b"\n"):
            break
        match json.loads(line):
            case ["sheets", names]:
                sheets = tuple(names)
            case ["sheet", name, rows, cells]:
                limits.check("rows", rows - 1, f"The sheet {quoted(name)}")
                limits.check("cells", cells, "The workbook, from each sheet's first cell to its last,")
                grids[name] = grid = Grid(limits, typed=True)
            case ["layout", from_1904, merged, hidden]:
                spans = tuple(map(tuple, merged))
                origin = Origin(file_format, sheet=name, sheets=sheets, counts_from_1904=from_1904, merged=spans)
                origins[name] = origin, hidden
            case ["rows", batch]:
                grid.add(batch)
            case ["done"] if grids:
                return [_table(grid, *origins[name]) for name, grid in grids.items()]
            case ["done"]:
                wanted = "no sheet of cells" if options.sheet is None else f"no sheet {quoted(options.sheet)}"
                detail = f"The workbook has {wanted}. Set `sheet` to {listing([quoted(s) for s in sheets], 'or')}."
                raise InputError(detail, option="sheet", choices=sheets)
            case ["damaged"]:
                raise InputError(
                    "The workbook is damaged, oversized or protected by a password. Save its table again, as CSV."
                )
    raise TooLargeError(
        "The workbook takes more memory or time to read than its limits allow. It is damaged, or has a stray cell far "
        "from its table. Copy the table to a new workbook, or save it as CSV."
    )
