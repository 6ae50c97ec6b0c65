"""Shops, plans and other tables as workbooks and CSV files."""
