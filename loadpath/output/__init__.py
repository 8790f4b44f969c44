"""Results and studies as files: JSON, CSV, a workbook and an HTML report."""
