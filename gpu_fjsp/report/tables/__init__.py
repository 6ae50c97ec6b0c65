"""A report's tables, each as CSV, Markdown and LaTeX."""
