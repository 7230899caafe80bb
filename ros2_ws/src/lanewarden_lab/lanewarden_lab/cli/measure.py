"""`lanewarden measure`: the commands behind the figures in the docs."""

import typer

from lanewarden_lab.cli.assess import assess
from lanewarden_lab.cli.bench import bench

PASS_ON = {"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": []}
"""Its arguments are parsed only once it runs, since that imports the simulator and the assessment."""


def _group(help_text: str | None) -> typer.Typer:
    return typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None, help=help_text)


def measure(context: typer.Context) -> None:
    """Measure a figure of the docs again: long campaigns, lane perception, or speed."""
    arguments = context.args or ["--help"]
    raise typer.Exit(measurements()(arguments, prog_name="lanewarden measure", standalone_mode=False) or 0)


def measurements() -> typer.Typer:
    from lanewarden_lab.measure import faces
    from lanewarden_lab.measure.campaigns import attentive, collapses, dense, lane_keep, quiet, stops, sumo
    from lanewarden_lab.measure.perception import commands as perception
    from lanewarden_lab.measure.speed import commands as speed

    app = _group(measure.__doc__)
    for module in (collapses, attentive, quiet, lane_keep, dense, stops, sumo, faces):
        app.command(module.__name__.rpartition(".")[2].replace("_", "-"))(module.main)
    app.command("assessment")(assess)
    groups = {"perception": (perception, perception.COMMANDS), "speed": (speed, {"latency": bench, **speed.COMMANDS})}
    for name, (module, commands) in groups.items():
        group = _group(module.__doc__)
        for title, command in commands.items():
            group.command(title)(command)
        app.add_typer(group, name=name)
    return app
