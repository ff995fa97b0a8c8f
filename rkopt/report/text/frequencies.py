"""The natural frequencies of one design, as a table."""

from itertools import zip_longest

from rkopt.model.solution import Response
from rkopt.report.text.blocks import TextTable
from rkopt.report.units import number


def frequency_table(response: Response) -> TextTable:
    """A row for each mode. It has none if no frequencies were asked for."""
    header = ["Mode"]
    columns = []
    for vibration in response.vibrations().values():
        header.append(
            "Frequency across the plane" if vibration.across else "Frequency in the plane"
        )
        columns.append([f"{number(frequency)} Hz" for frequency in vibration.frequencies])
        if vibration.limits.any():
            header.append("At least")
            columns.append([f"{number(limit)} Hz" for limit in vibration.limits])
    by_mode = enumerate(zip_longest(*columns, fillvalue=""), start=1)
    return TextTable("Natural frequencies", header, [[str(mode), *row] for mode, row in by_mode])
