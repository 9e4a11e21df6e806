"""What the trials of a validation predicted, gathered into its tables."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from calib.models.angstrom.regression import FEWEST_YEARS
from calib.predict.at_stations import Estimate
from calib.prepare.observations import NO_YEAR, Observations, Scale
from calib.prepare.regions import WHOLE_NETWORK
from calib.stored import Array
from calib.validation.scores import Pairs, Tally
from stations import periods

OUR_MODELS = ("sunshine", "temperature", "interpolation", "map")
_MODELS = (
    *OUR_MODELS, "sunshine_and_neighbours", "temperature_and_neighbours",
    "paper_sunshine", "paper_shared", "paper_inverse_distance", "paper_temperature",
    "background", "nearest", "inverse_distance", "fao", "hargreaves", "page",
)  # fmt: skip
_TESTS = ("station_out", "site_out", "block_out", "year_out", "fitted")
_VARIABLES = ("global", "diffuse", "direct")
_SCALES = ("day", "month", "normal", "annual")
_MOST_ROWS_OF_TEXT = 2_000_000
_LISTED = {
    "site": np.int32,
    "month": np.int8,
    "observed_mj": np.float64,
    "predicted_mj": np.float64,
    "standard_error_mj": np.float64,
}


class Key(NamedTuple):
    """What a score is of."""

    model: str
    variable: str
    test: str
    scale: str

    def rank(self) -> tuple:
        model = self.model.rstrip("_0123456789")  # a second background is background_2
        order = _MODELS.index(model), self.model, _TESTS.index(self.test)
        return (
            *order,
            self.scale != "day",
            _VARIABLES.index(self.variable),
            _SCALES.index(self.scale),
        )


KEY = list(Key._fields)
Columns = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Validation:
    """Scores by model, variable, test and scale. Each table is also a file of the result folder.

    Attributes
    ----------
    scores : DataFrame
        Pooled over the network. The model ``map`` in the test ``site_out`` is the map as shipped.
    scores_by_station, scores_by_month, scores_by_region : DataFrame
        The same, broken down.
    predictions : DataFrame
        Observed and predicted values in MJ m-2: every normal and annual one, the months of our own
        models, and their days at withheld stations, or else in the strictest test. Beyond two
        million rows its labels are categorical, to save memory.

    Examples
    --------
    >>> import heliocal
    >>> scores = heliocal.load("heliocal-demo").validation.scores  # after `heliocal demo`
    >>> scores.query("model == 'map' and variable == 'global'")["scale"].tolist()
    ['month', 'normal', 'annual']
    """

    scores: pd.DataFrame
    scores_by_station: pd.DataFrame
    scores_by_month: pd.DataFrame
    scores_by_region: pd.DataFrame
    predictions: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Validation: {len(self.scores):,} pooled scores>"


class Ledger:
    """Takes estimates and scores them. Stations are numbered among those that measure radiation.

    ``listed_test`` is the test whose days are kept, besides those of the map.
    """

    def __init__(self, observations: Observations, listed_test: str) -> None:
        self._stations = observations.stations[observations.measuring]
        self._number = observations.measuring.cumsum() - 1
        self._listed_test = listed_test
        self._first_dated = periods.first_day(np.array(12 * (NO_YEAR + 1 - 1970)))
        self._tallies: dict[Key, Tally] = {}
        self._toward_normals: dict[Key, Array] = defaultdict(lambda: np.zeros(1))
        self._listed: dict[Key, list[pd.DataFrame]] = defaultdict(list)

    def add(
        self,
        model: str,
        test: str,
        scale: Scale,
        rows: pd.DataFrame,
        estimate: Estimate,
        variables: tuple[str, ...] = _VARIABLES,
        normals_only: bool = False,
    ) -> None:
        """An estimate of some rows of the observations."""
        for variable, observed, predicted, period_se, normal_se in _by_variable(rows, estimate):
            known = np.flatnonzero(~np.isnan(observed + predicted))
            if variable not in variables or not len(known):
                continue
            site, month_index, days = (rows[x].to_numpy()[known] for x in Pairs._fields[:3])
            first_day = periods.days_of(rows["date"])[known]
            pairs = Pairs(
                self._number[site],
                month_index,
                days,
                observed[known],
                predicted[known],
                None if period_se is None else period_se[known],
                estimate.clipped[known],
            )
            is_dated = first_day >= self._first_dated
            if scale == "month":
                normal_se = np.nan * pairs.days if normal_se is None else normal_se[known]
                self._add_to_normals(
                    Key(model, variable, test, "normal"), pairs, normal_se, is_dated
                )
            if is_dated.any() and not normals_only:
                if not is_dated.all():
                    pairs = Pairs(*(None if each is None else each[is_dated] for each in pairs))  # type: ignore[arg-type]
                listed = model in OUR_MODELS
                if scale == "day":
                    listed = listed and (model == "map" or test == self._listed_test)
                self._count(Key(model, variable, test, scale), pairs, listed, first_day[is_dated])

    def take_over(self, other: "Ledger") -> None:
        """Add all that another ledger of the same observations holds."""
        for key, tally in other._tallies.items():
            self._add_tally(key, tally)
        for key, sums in other._toward_normals.items():
            self._toward_normals[key] = self._toward_normals[key] + sums
        for key, parts in other._listed.items():
            self._listed[key] += parts

    def close(self) -> Validation:
        """The tables."""
        for key, sums in self._toward_normals.items():
            self._count_normals(key, sums)
        ids = self._stations["station"].to_numpy()
        region, regions = pd.factorize(
            self._stations["region"].replace("", WHOLE_NETWORK), sort=True
        )
        breakdowns = {
            "station": (np.arange(len(ids))[:, None], ids),
            "region": (region[:, None], regions.to_numpy()),
            "month": (np.arange(12), np.arange(1, 13)),
        }
        tables: dict[str, dict[Key, Columns]] = {x.name: {} for x in fields(Validation)[:-1]}
        for key in sorted(self._tallies, key=Key.rank):
            tally = self._tallies[key]
            clipped = tally.clipped.sum() if key.scale in ("day", "month") else np.nan
            pooled = tally.scores(key.scale, np.zeros(1, int))
            del pooled["group"]
            tables["scores"][key] = pooled | {"n_clipped": np.array([clipped])}
            for name, (groups, labels) in breakdowns.items():
                if (name, key.scale) != ("month", "annual"):
                    scores = tally.scores(key.scale, groups)
                    tables[f"scores_by_{name}"][key] = {name: labels[scores.pop("group")]} | scores
        joined = {name: _joined(parts) for name, parts in tables.items()}
        return Validation(**joined, predictions=self._predictions())

    def _add_tally(self, key: Key, tally: Tally) -> None:
        self._tallies[key] = tally.plus(self._tallies[key]) if key in self._tallies else tally

    def _count(self, key: Key, pairs: Pairs, listed: bool, first_day: Array | None = None) -> None:
        self._add_tally(key, Tally.of(pairs, len(self._stations)))
        if listed:
            errors = np.nan if pairs.standard_error_mj is None else pairs.standard_error_mj
            columns = {
                "site": pairs.site.astype(np.int32),
                "first_day": np.int32(0) if first_day is None else first_day,
                "month": np.int8(0)
                if key.scale == "annual"
                else (pairs.month_index + 1).astype(np.int8),
                "observed_mj": pairs.observed_mj.astype(np.float32),
                "predicted_mj": pairs.predicted_mj.astype(np.float32),
                "standard_error_mj": np.float32(errors),
            }
            self._listed[key].append(pd.DataFrame(columns))

    def _add_to_normals(self, key: Key, months: Pairs, normal_se: Array, is_dated: Array) -> None:
        years = np.where(is_dated, 1, FEWEST_YEARS)  # a row without a year is a normal already
        summed = None, years, months.days, months.observed_mj, months.predicted_mj, normal_se
        cell = 12 * months.site + months.month_index
        sums = np.array([np.bincount(cell, each, 12 * len(self._stations)) for each in summed])
        self._toward_normals[key] = self._toward_normals[key] + sums

    def _count_normals(self, key: Key, sums: Array) -> None:
        """Each station's means for the calendar months that have enough years, and their sum."""
        count, years, *totals = sums.reshape(len(sums), -1, 12)
        days, observed_mj, predicted_mj, standard_error_mj = totals / np.maximum(count, 1)
        enough = years >= FEWEST_YEARS
        if enough.any():
            site, month_index = np.nonzero(enough)
            means = days[enough], observed_mj[enough], predicted_mj[enough]
            pairs = Pairs(site, month_index, *means, standard_error_mj[enough])
            self._count(key, pairs, listed=True)
        if len(whole := np.flatnonzero(enough.all(axis=1))):
            values = (x[whole].sum(axis=1) for x in (days, observed_mj, predicted_mj))
            annual = Pairs(whole, np.zeros_like(whole), *values)
            self._count(key._replace(scale="annual"), annual, listed=True)

    def _predictions(self) -> pd.DataFrame:
        """Normals have a month and no date; annual values have neither."""
        keys = sorted(self._listed, key=Key.rank)
        if not keys:
            return pd.DataFrame(columns=KEY)
        lengths = [sum(map(len, self._listed[key])) for key in keys]
        # Column by column and key by key, since these may be millions of rows.
        columns = {name: np.empty(sum(lengths), dtype) for name, dtype in _LISTED.items()}
        dates = []
        for key, end, length in zip(keys, np.cumsum(lengths), lengths, strict=True):
            part = pd.concat(self._listed.pop(key))
            order = np.lexsort((part["first_day"], part["site"]))
            for name, column in columns.items():
                column[end - length : end] = part[name].to_numpy()[order]
            dates.append(_date_labels(part["first_day"].to_numpy()[order], key.scale))

        labels = zip(KEY, zip(*keys, strict=True), strict=True)
        table = {name: pd.Categorical(each).repeat(lengths) for name, each in labels}
        table["station"] = pd.Categorical.from_codes(columns.pop("site"), self._stations["station"])
        table["date"] = union_categoricals(dates)
        month = columns.pop("month")
        table["month"] = pd.arrays.IntegerArray(month, month == 0)
        table |= {name: values.round(3, out=values) for name, values in columns.items()}
        predictions = pd.DataFrame(table, copy=False)
        if len(predictions) > _MOST_ROWS_OF_TEXT:
            return predictions
        return predictions.astype(dict.fromkeys([*KEY, "station", "date"], "str"))


def _date_labels(first_days: Array, scale: str) -> pd.Categorical:
    if scale in ("day", "month"):
        step = np.int8(periods.DAY if scale == "day" else periods.MONTH)
        return periods.date_labels(first_days, np.broadcast_to(step, first_days.shape))
    return pd.Categorical.from_codes(np.full(len(first_days), -1), pd.Index([], dtype="str"))


def _by_variable(
    rows: pd.DataFrame, estimate: Estimate
) -> Iterator[tuple[str, Array, Array, Array | None, Array | None]]:
    """The name, observed and predicted values, and standard errors of a period and of a normal."""
    global_mj = rows["global_mj"].to_numpy()
    diffuse_mj = rows["diffuse_mj"].to_numpy()
    yield "global", global_mj, estimate.global_mj, estimate.period_se_mj, estimate.normal_se_mj[0]
    if not np.isnan(diffuse_mj).all():
        yield "diffuse", diffuse_mj, estimate.diffuse_mj, None, estimate.normal_se_mj[1]
        yield "direct", global_mj - diffuse_mj, estimate.global_mj - estimate.diffuse_mj, None, None


def _joined(parts: dict[Key, Columns]) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame(columns=KEY)
    lengths = [len(columns["n"]) for columns in parts.values()]
    labels = pd.DataFrame(list(parts)).iloc[np.repeat(np.arange(len(parts)), lengths)]
    names = next(iter(parts.values()))
    columns = {name: np.concatenate([each[name] for each in parts.values()]) for name in names}
    return labels.reset_index(drop=True).assign(**columns)
