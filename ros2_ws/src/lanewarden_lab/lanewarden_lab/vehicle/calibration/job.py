"""One calibration, from the user's recordings to the files and the words that tell of it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from lanewarden.config import Config, change_config
from lanewarden.config.loading import read_config_keys
from lanewarden.errors import InputError
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.signals import Frame, Intrinsics, VehicleState
from lanewarden.units import KMH
from lanewarden_lab.replay.cycles import cycles_of
from lanewarden_lab.replay.opening import check_speed, find_bag, open_source
from lanewarden_lab.vehicle.calibration import files
from lanewarden_lab.vehicle.calibration.board_pictures import collect_boards
from lanewarden_lab.vehicle.calibration.check_pictures import draw_lens_check, draw_mount_check
from lanewarden_lab.vehicle.calibration.lens_fit import fit_lens
from lanewarden_lab.vehicle.calibration.mount_fit import fit_mount

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Drive:
    source: Path
    lane_width: float | None = None
    speed_kmh: float | None = None
    fps: float | None = None


@dataclass
class Calibration:
    """Measure with `lens`, `mount` or both, in that order. Nothing is written before `save`."""

    config: Config
    topics: Sequence[str]
    findings: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    objections: list[str] = field(default_factory=list)
    _intrinsics: Intrinsics | None = None
    _camera: dict[str, object] = field(default_factory=dict)
    _writers: dict[str, Callable[[Path], None]] = field(default_factory=dict)

    def lens(self, chessboards: Path, on_progress: Progress) -> None:
        topics = self.topics if find_bag(chessboards) else ()
        with open_source(chessboards, self.config, topics, with_speed=False) as source:
            pictures = collect_boards(source, on_progress)
        fit = fit_lens(pictures.boards, pictures.size)
        assert pictures.example is not None
        lens = self._intrinsics = fit.intrinsics
        check = draw_lens_check(fit, pictures.example)
        self._camera["calibration"] = files.CAMERA
        self._writers[files.CAMERA] = lambda path: files.write_camera(path, lens)
        self._writers[files.LENS_CHECK] = lambda path: files.write_picture(path, check)
        self.findings.append(
            f"Lens: fx {lens.fx:.1f}, fy {lens.fy:.1f}, cx {lens.cx:.1f}, cy {lens.cy:.1f} ({lens.model}, "
            f"{lens.width}x{lens.height}), from {len(fit.boards)} of {pictures.looked_at} pictures; "
            f"error {fit.error:.2f} pixels"
        )
        self.cautions += pictures.notes
        self.objections += fit.objections()

    def mount(self, drive: Drive, on_progress: Progress) -> None:
        check_speed(drive.speed_kmh)
        config = self._for_drive(drive)
        fit = fit_mount(partial(self._play, drive, on_progress), config)
        mount, lane_width = fit.mount, config.road.lane_width
        check = draw_mount_check(fit, fit.frame.intrinsics, lane_width)
        self._camera |= files.mount_keys(mount)
        self._writers[files.MOUNT_CHECK] = lambda path: files.write_picture(path, check)
        self.findings.append(
            f"Mount: pitch {math.degrees(mount.pitch):.2f}°, yaw {math.degrees(mount.yaw):.2f}°, "
            f"height {mount.z:.3f} m, from {fit.seconds:.1f} s in a lane of {lane_width:g} m"
        )
        if drive.lane_width is None:
            self.cautions.append(f"the height rests on the config's lane width of {lane_width:g} m; see --lane-width")
        if not fit.with_speed:
            self.cautions.append("with no speed, any drift across the lane reads as yaw; see --speed-kmh")
        if config.camera.position is None:
            self.cautions.append(
                f"a drive cannot show where the camera sits: it is taken to be {mount.x:.2f} m ahead of the rear axle, "
                "on the car's middle. Measure both, and correct camera.position"
            )
        self.objections += fit.objections()

    def save(self, out: Path, given: Path | None) -> list[Path]:
        keys = read_config_keys(given) if given else {}
        out.mkdir(parents=True, exist_ok=True)
        for name, write in self._writers.items():
            write(out / name)
        files.write_config(out / files.CONFIG, keys, self._camera)
        return [out / name for name in (*self._writers, files.CONFIG)]

    def _for_drive(self, drive: Drive) -> Config:
        with open_source(drive.source, self.config, self.topics, drive.fps, with_speed=False) as source:
            config = change_config(self.config, {"camera": source.overrides.get("camera", {})})
        if self._intrinsics is None and config.camera.calibration:
            self._intrinsics = read_calibration(config.camera.calibration)
        width = config.road.lane_width if drive.lane_width is None else drive.lane_width
        if not config.vehicle.width < width <= 6:
            raise InputError(
                f"--lane-width should be in metres, between the vehicle's width of {config.vehicle.width:g} and 6 "
                f"(got {width:g}). For a model track, add --profile scale10"
            )
        return change_config(config, {"road": {"lane_width": width}, "camera": {"calibration": None}})

    def _play(self, drive: Drive, on_progress: Progress, index: int, passes: int) -> Iterator[VehicleState | Frame]:
        with open_source(drive.source, self.config, self.topics, drive.fps, drive.speed_kmh is None) as source:
            for cycle in cycles_of(source.arrivals()):
                yield from (signal for signal in cycle.sensed if isinstance(signal, VehicleState))
                if drive.speed_kmh is not None:
                    yield VehicleState(cycle.now, drive.speed_kmh * KMH)
                on_progress((index + min(1.0, cycle.progress)) / passes)
                if (frame := cycle.frame(lambda _: None)) is None:
                    continue
                if (intrinsics := self._intrinsics or frame.intrinsics) is None:
                    raise InputError(
                        f"{drive.source} has no CameraInfo, and the mount cannot be measured through an unknown lens; "
                        "add --chessboards, or set camera.calibration in the config"
                    )
                yield replace(frame, intrinsics=intrinsics)
