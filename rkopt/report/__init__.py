"""Results in, files out: tables, figures, the HTML report and exports."""

from rkopt.report.comparison import compare
from rkopt.report.folder import summary, write

__all__ = ["compare", "summary", "write"]
