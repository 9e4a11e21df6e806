"""What the stages have made of one network, in memory or in a result folder."""

import contextlib
from collections.abc import Iterator
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from calib.calibrate import Calibrator
from calib.calibration import Calibration
from calib.summaries import tables
from calib.summaries.trend import Trend
from calib.validation.ledger import Validation
from heliocal.store.folder import MAPS, Draft, Pending, Writer, publishing
from heliocal.store.network_files import load_network, write_network
from heliocal.store.provenance import RUN, read_stages
from stations.network import Network
from stations.storage import read_table, write_table
from sunsky.errors import InputError
from sunsky.replacement import content_mark

if TYPE_CHECKING:
    import xarray

CALIBRATION = "calibration.json"
_TREND_FILES = {"series": "trend_series.csv", "slopes": "trend.csv"}


class Results:
    """Made by `check`, `fit`, `run` or `load`. A part that no stage has made yet is None.

    If there is a ``folder``, every later stage writes into it, and parts are read when first used.

    Attributes
    ----------
    folder : Path or None
        The result folder.
    network : stations.Network
        The tables ``stations``, ``records`` and ``qc``.
    calibration : calib.Calibration or None
        All that was learned.
    coefficients, bristow_campbell : DataFrame or None
        a, b, c and d by station and month; B and C by region and month.
    validation : calib.Validation or None
        The errors at withheld stations.
    trend : calib.Trend or None
        Yearly series and their slopes.
    maps : xarray.Dataset or None
        The maps of the normals, in MJ m-2.

    Examples
    --------
    >>> import data_samples, heliocal
    >>> results = heliocal.check(data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS)
    >>> len(results.network.stations), results.calibration
    (30, None)
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._calibration_mark = folder and content_mark(folder / CALIBRATION)

    def __repr__(self) -> str:
        return f"<Results in {self.folder or 'memory'}>"

    def _repr_html_(self) -> str:
        """In a notebook: how wrong the results are, and which parts they have."""
        from heliocal.stages.report import summary_html  # a stage, which imports this module

        return summary_html(self)

    @property
    def has_stations(self) -> bool:
        """False for maps that were made without a network."""
        return "network" in vars(self) or self._has("stations.csv") or bool(self.calibration)

    def save(self, pending: Pending) -> None:
        """Put finished stages in the folder, if there is one: all of them or none."""
        if self.folder is not None:
            with self.saving() as draft:
                draft.write(pending)

    @contextlib.contextmanager
    def saving(self) -> Iterator[Draft]:
        """A draft of the folder, for stages that need the files of those before them."""
        path = self._path(CALIBRATION)
        with publishing(path.parent) as draft:
            was_refitted = content_mark(path) != self._calibration_mark
            yield draft
            if was_refitted and "check" not in draft.stages:
                raise InputError(
                    f"{path} has changed since these results were opened, so nothing was "
                    "written. Load the folder again."
                )
        self._calibration_mark = content_mark(path)

    def _has(self, name: str) -> bool:
        return self.folder is not None and (self.folder / name).is_file()

    def _path(self, name: str) -> Path:
        assert self.folder is not None
        return self.folder / name

    @cached_property
    def network(self) -> Network:
        """The tables ``stations``, ``records`` and ``qc``."""
        for name in ("stations.csv", "records.csv", "qc.csv"):
            if not self._has(name):
                raise InputError(f"{self._path(name)} is missing. Run `heliocal fit` again.")
        return load_network(self._path(""))

    @cached_property
    def calibration(self) -> Calibration | None:
        return Calibration.load(self._path(CALIBRATION)) if self._has(CALIBRATION) else None

    @cached_property
    def calibrator(self) -> Calibrator:
        """The records as the models see them, made once for all stages. Not for users' code."""
        return Calibrator.behind(calibrated(self)[1], self.network)

    @cached_property
    def coefficients(self) -> pd.DataFrame | None:
        """a, b, c and d by station and month, for monthly values."""
        return self.calibration and tables.coefficients(self.calibration)

    @cached_property
    def _curves(self) -> list[pd.DataFrame]:
        if self.calibration is None:
            return []
        if self._has("bristow_campbell.csv"):
            table = read_table(self._path("bristow_campbell.csv"))
            return [table] if len(table) else []
        return list(
            tables.bristow_campbell(self.calibration, self.calibrator.observations).values()
        )

    @property
    def bristow_campbell(self) -> pd.DataFrame | None:
        """B and C by region and month, at the finest time scale of the records."""
        return self._curves[0] if self._curves else None

    @cached_property
    def validation(self) -> Validation | None:
        if not self._has("scores.csv"):
            return None
        return Validation(*(read_table(self._path(f"{x.name}.csv")) for x in fields(Validation)))

    @cached_property
    def trend(self) -> Trend | None:
        if not self._has(_TREND_FILES["slopes"]):
            return None
        return Trend(**{part: read_table(self._path(name)) for part, name in _TREND_FILES.items()})

    @property
    def maps_folder(self) -> Path | None:
        made = self.folder and "map" in read_stages(self.folder) and self._path(MAPS).is_dir()
        return self._path(MAPS) if made else None

    @cached_property
    def maps(self) -> "xarray.Dataset | None":
        """The maps of the normals."""
        from gridding.io.reading import open_maps  # rasterio is slow to import

        return open_maps(self.maps_folder) if self.maps_folder else None


def load(folder: str | Path) -> Results:
    """Open a result folder of this release or of an earlier one.

    Parameters
    ----------
    folder : path
        The ``out`` of `check`, `fit`, `run` or `demo`, or the ``calibration.json`` in it.

    Returns
    -------
    Results
        Its parts are read when they are first used.

    Examples
    --------
    >>> load("heliocal-demo").maps["diffuse"].attrs["units"]  # after `heliocal demo`
    'MJ m-2'
    """
    folder = Path(folder)
    if folder.name == CALIBRATION and folder.is_file():
        folder = folder.parent
    if not read_stages(folder) and not (folder / CALIBRATION).is_file():
        problem = f"holds no {RUN} or {CALIBRATION}" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {problem}. Give the --out folder of `heliocal fit` or `run`.")
    return Results(folder)


def calibrated(results: Results | str | Path) -> tuple[Results, Calibration]:
    results = results if isinstance(results, Results) else load(results)
    if results.calibration is None:
        raise InputError(
            f"{results.folder or 'This result'} has no {CALIBRATION}. Run `heliocal fit` first."
        )
    return results, results.calibration


def network_writer(network: Network) -> Writer:
    return lambda draft: write_network(network, draft)


def _table_writer(named: dict[str, pd.DataFrame], calibration: Calibration) -> Writer:
    def write(draft: Path) -> None:
        label = {"records": "simulated"} if calibration.options.simulated else {}
        for name, table in named.items():
            write_table(table.assign(**label), draft / name)

    return write


def calibration_writer(results: Results, calibration: Calibration) -> Writer:
    named = {"coefficients.csv": tables.coefficients(calibration)}
    if "day" in calibration.sunshine:
        named["coefficients_daily.csv"] = tables.coefficients(calibration, "day")
    results._curves = list(
        tables.bristow_campbell(calibration, results.calibrator.observations).values()
    )
    curves = results._curves or [pd.DataFrame(columns=["region", "month", "B", "C", "nse"])]
    named |= zip(("bristow_campbell.csv", "bristow_campbell_monthly.csv"), curves, strict=False)

    def write(draft: Path) -> None:
        calibration.save(draft / CALIBRATION)
        _table_writer(named, calibration)(draft)

    return write


def validation_writer(validation: Validation, calibration: Calibration) -> Writer:
    named = {f"{part.name}.csv": getattr(validation, part.name) for part in fields(validation)}
    return _table_writer(named, calibration)


def trend_writer(trend: Trend, calibration: Calibration) -> Writer:
    return _table_writer({name: getattr(trend, x) for x, name in _TREND_FILES.items()}, calibration)


def own_files(results: Results) -> list[Path]:
    """The files of a result folder, which no other output may replace."""
    if results.folder is None:
        return []
    listed = [name for stage in read_stages(results.folder).values() for name in stage.files]
    return [results.folder / name for name in (*listed, RUN, CALIBRATION)]
