"""`lanewarden init`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from lanewarden.errors import InputError
from lanewarden_lab.cli.options import ConfigFile
from lanewarden_lab.cli.replay import Topics

Source = Annotated[Path | None, typer.Argument(metavar="[BAG]", help="Left out, it listens to the live topics.")]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="FILE", help="The file to write, or a folder for config.yaml. Left out, it is printed."
    ),
]
Seconds = Annotated[float, typer.Option("--seconds", metavar="S", min=0.5, max=60, help="How long to listen.")]
GuessedProfile = Annotated[
    str | None, typer.Option("--profile", metavar="NAME", help="car, scale10 or coach. Left out, it is guessed.")
]


def init(
    source: Source = None,
    out: Out = None,
    topics: Topics = None,
    seconds: Seconds = 3.0,
    profile: GuessedProfile = None,
    config: ConfigFile = None,
) -> None:
    """Write a short first config from a bag or the live topics, and list what is still to be measured."""
    from lanewarden.config import load_config
    from lanewarden_lab.bags.reader import open_bag
    from lanewarden_lab.output.console import printable
    from lanewarden_lab.replay.opening import find_bag
    from lanewarden_lab.vehicle.first_config.draft import draft_config, is_a_model_car
    from lanewarden_lab.vehicle.first_config.text import config_text

    settings = load_config(profile or "car", config)
    target = out and (out if out.suffix and not out.is_dir() else out / "config.yaml")
    if target and (target.exists() or target.is_symlink()):
        raise InputError(f"{target} exists; choose another --out")
    with ExitStack() as resources:
        unheard: list[str] = []
        if source is None:
            files = [Path(resources.enter_context(TemporaryDirectory(prefix="lanewarden-")), "live.mcap")]
            unheard = _listen(seconds, files[0])
        elif not (files := find_bag(source)):
            raise InputError(f"{source} is no bag; a video or a folder of pictures needs no config to be replayed")
        bag = resources.enter_context(open_bag(files))
        profile = profile or ("scale10" if is_a_model_car(bag, topics or (), settings) else "car")
        draft = draft_config(bag, topics or (), load_config(profile, config))
    draft.to_do += unheard
    text = config_text(draft, source.resolve().name if source else "the live topics", profile)
    if target is None:
        print(text, end="")
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(text, encoding="utf-8")
    print("Still to do:", *(f"- {printable(step)}" for step in draft.to_do), sep="\n")
    print(f"Config, for --profile {profile}: {target}")


def _listen(seconds: float, path: Path) -> list[str]:
    from lanewarden_lab.vehicle.listening import listening

    with listening("lanewarden_init") as listener:
        from lanewarden_lab.vehicle.first_config.snapshot import record_graph

        print(f"Listening for {seconds:g} s", file=sys.stderr)
        return record_graph(listener, seconds, path)
