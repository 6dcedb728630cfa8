"""Results as people read them: in the terminal, in Jupyter, as figures and as an HTML report.

A result's page (`pages/`) describes it once, as a `document.Document`. `terminal`, `html` and `figures`
each render that. Nothing here computes a result.
"""
