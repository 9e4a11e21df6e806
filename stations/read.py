"""From the user's files to a network: the steps of reading, in order."""

from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stations import periods
from stations.assemble.batches import Batch, Reading
from stations.assemble.conversion import convert
from stations.assemble.intake import Input, Intake, Taken, each_input
from stations.assemble.merging import Records, drop_rejected, merge
from stations.assemble.naming import name_stations, record_spans
from stations.assemble.positions import check_against_seasons, check_against_sunshine, settle_places
from stations.columns.station_details import Place
from stations.files.archives import files_in
from stations.network import Network, no_values
from stations.notes import add_cautions
from stations.options import ReadOptions
from stations.parse.table import look_up
from stations.qc_log import Findings, joined, qc_table
from stations.quality.control import control_quality
from stations.units import our_unit
from stations.variables import ALWAYS_PRESENT, STEPS, VARIABLES
from sunsky.errors import InputError
from sunsky.sun import Floats
from sunsky.work import Progress, no_progress

_STEP_WORDS = ("daily records", "monthly records", "normals")


def read_network(
    records: Input | Sequence[Input],
    stations: Input | Sequence[Input] | None = None,
    options: ReadOptions | None = None,
    progress: Progress | None = None,
    *,
    background: Callable[[pd.DataFrame], Floats] | None = None,
    known: Sequence[Place] = (),
) -> Network:
    """Read station records in any usual form, bring them to our units and check them.

    Parameters
    ----------
    records : path or DataFrame, or several
        Files, folders or archives of records. A station list that lies among them is used too.
    stations : path or DataFrame, or several, optional
        Station lists. Their positions overrule those in the records.
    options : ReadOptions, optional
        What the files cannot say about themselves.
    progress : callable, optional
        Called with a stage's name, the steps done and the steps in all.
    background : callable, optional
        Given the table of stations, gives quality control a grid's normal clearness there,
        shaped (12, stations).
    known : sequence of Place, optional
        Positions for the stations that the files do not place.

    Returns
    -------
    Network
        Radiation in MJ m-2, sunshine in hours and temperature in °C. Its ``notes`` say how each
        file was understood.

    Raises
    ------
    InputError
        If a file can be read in two ways, or in none. The message names the place and the remedy.

    Examples
    --------
    >>> table = pd.DataFrame({"日期": ["2019年6月1日"], "总辐射 (J/cm2)": [2461]})
    >>> read_network(table).records["global_mj"].tolist()
    [24.61]
    """
    options = options or ReadOptions()
    report = progress or no_progress
    intake = _take_in(records, stations, options, report)
    claims = name_stations(intake, known)
    spans = record_spans([taken.batch for taken in intake.taken])
    if intake.taken:
        claims = {station: claims[station] for station in spans}
    table, doubts = settle_places(claims, spans)
    ids = pd.Index(table["station"].array)
    latitudes = table["latitude"].to_numpy(float)
    findings = Findings(ids)
    for taken in intake.taken:
        batch = taken.batch
        rows = ids.get_indexer(batch.ids).astype(np.int32)
        convert(batch, latitudes[rows], options)
        intake.notes.about(batch.name, _description(taken))
        for warning in [*batch.warnings, *_future_dates(batch)]:
            intake.notes.warn(batch.name, warning)
        batch.station = look_up(rows, batch.station)
        drop_rejected(batch, findings)
    merged = merge([taken.batch for taken in intake.taken], findings)
    doubts += check_against_sunshine(table, merged) or check_against_seasons(table, merged)
    sensors, on_scores = control_quality(
        merged,
        table,
        findings,
        lambda done: report("Checking stations", done, len(ids)),
        exclude_suspect=options.exclude_suspect,
        background=background(table) if background else None,
    )
    qc = joined(qc_table(doubts), findings.table())
    frame = _frame(merged, ids)
    add_cautions(intake.notes, table, frame, qc)
    notes = intake.notes
    lines = (*notes.lines(), *on_scores)
    return Network(table, frame, qc, lines, tuple(intake.sources), sensors, notes.warnings())


def _take_in(
    records: Input | Sequence[Input],
    stations: Input | Sequence[Input] | None,
    options: ReadOptions,
    report: Progress,
) -> Intake:
    inputs = [(given, True) for given in each_input(stations)]
    inputs += [(given, False) for given in each_input(records)]
    total = sum(
        1 if isinstance(given, pd.DataFrame) else len(files_in(Path(given).expanduser()))
        for given, _ in inputs
    )
    intake = Intake(options)
    done = count(1)
    for given, as_list in inputs:
        intake.add(given, as_list, lambda: report("Reading files", next(done), total))
    intake.require_settings_used()
    _keep_wanted_rows(intake)
    return intake


def _keep_wanted_rows(intake: Intake) -> None:
    """Leave out other years, and rows with no value."""
    if not intake.taken:
        return
    years = intake.options.years
    seen = []
    for batch in (taken.batch for taken in intake.taken):
        is_wanted = np.zeros(len(batch.days), bool)
        for reading in batch.readings.values():
            is_wanted |= ~np.isnan(reading.values)
        if years and is_wanted.any():
            year = periods.month_number(batch.days) // 12 + 1970
            seen += [year[is_wanted].min(), year[is_wanted].max()]
            is_wanted &= ((year >= years[0]) & (year <= years[1])) | (batch.steps == periods.NORMAL)
        if not is_wanted.all():
            batch.keep(is_wanted)
    if any(len(taken.batch.days) for taken in intake.taken):
        return
    if years and seen:
        raise InputError(
            f"No records fall in {years[0]}-{years[1]}: they run from {min(seen)} to {max(seen)}. "
            "Change --years."
        )
    batch = intake.taken[0].batch
    cause = (
        "every day lacks some hours" if batch.is_summed else "every cell is empty or a missing code"
    )
    raise InputError(f"{batch.name} has no values: {cause}. Check the export, and --columns.")


def _future_dates(batch: Batch) -> list[str]:
    """Projections are dated so, but records are not."""
    if not len(batch.days) or batch.days.max() <= periods.today() + 1:
        return []
    last = np.datetime64(int(batch.days.max()), "D")
    return [f"Values are dated in the future, up to {last}. Check the dates, or pass --years."]


def _description(taken: Taken) -> str:
    batch = taken.batch
    steps = " and ".join(words for step, words in enumerate(_STEP_WORDS) if step in batch.steps)
    columns = [
        name
        if _is_ours(name, reading)
        else f"{name} from {reading.header!r} in {reading.unit.name}"
        for name, reading in batch.readings.items()
    ]
    kind = f"{taken.provider}, " * bool(taken.provider) + (steps or "no records to use")
    return "; ".join(filter(None, [kind, ", ".join(columns), *batch.remarks])) + "."


def _is_ours(name: str, reading: Reading) -> bool:
    return name == reading.header in VARIABLES and reading.unit == our_unit(
        VARIABLES[name].quantity
    )


def _frame(records: Records, ids: pd.Index) -> pd.DataFrame:
    """The records that hold a value, as a table. ``records`` is emptied to spare memory."""
    is_filled = np.zeros(len(records.days), bool)
    present = set()
    for name, values in records.values.items():
        if (is_given := ~np.isnan(values)).any():
            is_filled |= is_given
            present.add(name)
    rows = slice(None) if is_filled.all() else is_filled
    days = records.days[rows]
    columns: dict[str, Any] = {
        "station": pd.Categorical.from_codes(records.station[rows], ids),
        "date": periods.dates_of(days),
        "step": pd.Categorical.from_codes(records.steps[rows], STEPS),
    }
    for name in list(records.values):
        values = records.values.pop(name)
        if name in present:
            columns[name] = values[rows]
        elif name in ALWAYS_PRESENT:
            columns[name] = no_values(len(days))
    return pd.DataFrame(columns, copy=False)
