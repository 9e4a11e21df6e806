"""The evidence behind the verdict."""

from collections.abc import Iterator

from calib.spatial.sites import TWIN_DISTANCE_KM
from calib.validation.ledger import OUR_MODELS
from reports.charts import validation
from reports.html.blocks import Block, Facts, Heading, Panel, Paragraph, charts
from reports.inputs.scores import PUBLISHED, TESTS
from reports.inputs.subject import Subject
from reports.sections import score_tables
from reports.sections.station_table import station_table


def blocks(subject: Subject) -> Iterator[Block]:
    """Scores on withheld data first; those as fitted stand apart, at the end."""
    words = subject.words
    scores = subject.scores
    if scores is None:
        return
    is_fitted = scores.pooled["test"] == "fitted"
    only_fitted = scores.strictest["global"]["test"] == "fitted"
    # A variable stands beside global only if both were withheld, or neither.
    variables = [
        name for name, x in scores.strictest.items() if (x["test"] == "fitted") == only_fitted
    ]
    tests_run = set(scores.pooled["test"][~scores.pooled["model"].isin(PUBLISHED)])
    twins = subject.calibration.twins if subject.calibration else 0
    together = words("validation.twins", count=twins, km=TWIN_DISTANCE_KM) if twins else ""
    yield Paragraph(words.sentences(words("validation.intro"), together))
    yield Facts([(words(f"test.{x}"), words(f"explained.{x}")) for x in TESTS if x in tests_run])
    yield from charts(
        *(validation.scatter(subject, variable) for variable in variables),
        validation.scatter(subject, "global", days=True),
        validation.error_by_month(subject),
        validation.error_by_elevation(subject),
    )
    yield score_tables.by_month(words, scores, variables)
    if not only_fitted:
        # The map is also scored under its model's name, often on the very same values.
        map_first = scores.pooled.sort_values("model", key=lambda x: x != "map", kind="stable")
        is_repeat = map_first.duplicated(["variable", "test", "scale", "n", "mre_pct"])
        is_repeat &= map_first["model"].isin(OUR_MODELS) & (map_first["test"] == "site_out")
        withheld = scores.pooled[~is_fitted & ~is_repeat]
        yield Heading(words("validation.withheld"))
        yield score_tables.by_scale(words, scores, withheld)
        yield score_tables.pooled(words, scores, withheld, words("validation.pooled"))
    yield Heading(words("validation.stations"))
    yield Panel("stations", station_table(words, scores))
    as_fitted = scores.pooled[is_fitted]
    if (table := score_tables.pooled(words, scores, as_fitted, words("validation.flatters"))).rows:
        yield Heading(words("validation.fitted"))
        yield table
