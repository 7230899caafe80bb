"""report.html: the story of a drive in one offline file, made from the run's other files."""
