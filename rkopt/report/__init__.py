"""Results in, files out: tables, figures, the HTML report and exports."""
