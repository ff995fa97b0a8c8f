"""Results in, files out: tables, figures, the HTML report and exports."""

from rkopt.report.folder import compare, summary, write

__all__ = ["compare", "summary", "write"]
