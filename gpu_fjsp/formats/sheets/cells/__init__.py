"""The first step: from a workbook or CSV files to sheets of cells."""
