"""Results in, files out: tables, figures, the HTML report and exports."""

from rkopt.report.exports import check_exports
from rkopt.report.folder import compare, summary, write

__all__ = ["check_exports", "compare", "summary", "write"]
