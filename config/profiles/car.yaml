# A passenger car (M1). The schema's defaults describe it: see docs/reference/configuration.md.
format_version: 1
