# `pre-commit install` runs these before each commit. They use the pinned tools in .venv, so they agree with CI.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and import-linter
        entry: ./run lint
        language: system
        types_or: [python, toml]
        pass_filenames: false
      - id: docs
        name: links, examples and generated pages of the docs
        entry: ./run test test/docs
        language: system
        files: (\.md|/config/.*\.py|/spec/.*\.py|/scenario\.py)$
        pass_filenames: false
