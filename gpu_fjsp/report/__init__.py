"""From stored runs to statistics, tables, figures, Gantt charts and one HTML page."""
