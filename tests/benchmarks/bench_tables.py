"""Reading 1,000,000 rows: the peak memory of a process of its own, the growth of time, and Cancel."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.harness import Figure

ROWS = 1_000_000
_HEADER = ("unit", "date", "age", "event", "text")


def _rows(count):
    """Every name, time and age differs, which is the most that a reader can be made to remember."""
    generator = np.random.default_rng(1)
    times = np.datetime64("2005-01-01") + generator.integers(0, 6 * 10**8, count).astype("timedelta64[s]")
    for number, (moment, age) in enumerate(zip(times, generator.uniform(1, 5000, count), strict=True)):
        event = "failed" if number % 9 == 0 else "passed"
        yield f"PUMP-{number:07}", str(moment), round(float(age), 4), event, "Routine inspection of the seal"


def _write_csv(path, count):
    with path.open("w") as file:
        file.write(";".join(_HEADER) + "\n")
        file.writelines(";".join(map(str, row)).replace(".", ",") + "\n" for row in _rows(count))


def _write_xlsx(path, count):
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, _HEADER[:4])
        for number, row in enumerate(_rows(count), 1):
            sheet.write_row(number, 0, row[:4])


def _read_here(path):
    import resource

    from dtm_engine.files.tables import ColumnType, InputColumn, TableKind, read_table

    words = InputColumn("event", ColumnType.WORD, words={"failed": "", "passed": ""})
    kind = TableKind(
        "log",
        (
            InputColumn("unit", ColumnType.TEXT),
            InputColumn("date", ColumnType.DATE),
            InputColumn("age"),
            words,
        ),
    )
    calls = [time.process_time()]
    table = read_table(path, kind, progress=lambda *_: calls.append(time.process_time()))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {"rows": len(table), "mb": peak / 1e6, "time": calls[-1] - calls[0], "deaf": max(np.diff(calls))}


def _read(write, path, count):
    write(path, count)
    command = [sys.executable, "-m", "tests.benchmarks.bench_tables", str(path)]
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    assert result["rows"] == count
    return result


def measure(baseline: float) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_read(_write_csv, Path(folder, "log.csv"), count) for count in (ROWS // 10, ROWS))
        workbook = _read(_write_xlsx, Path(folder, "log.xlsx"), ROWS)
    return [
        Figure("1,000,000 rows of CSV, peak memory", large["mb"], "MB", at_most=1000),
        Figure("1,000,000 rows of XLSX, peak memory", workbook["mb"], "MB", at_most=1000),
        Figure("1,000,000 rows of CSV", large["time"] / baseline, "baselines"),
        Figure("1,000,000 rows of XLSX", workbook["time"] / baseline, "baselines"),
        Figure("1,000,000 rows against 100,000", large["time"] / small["time"], "times", at_most=15),
        Figure(
            "CSV, longest wait for Cancel", 100 * large["deaf"] / large["time"], "% of the read", at_most=10
        ),
        Figure("XLSX, longest wait for Cancel", 100 * workbook["deaf"] / workbook["time"], "% of the read"),
    ]


if __name__ == "__main__":
    print(json.dumps(_read_here(sys.argv[1])))
