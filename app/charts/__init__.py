"""A result as people read it: tables, the Gantt chart and the HTML page."""
