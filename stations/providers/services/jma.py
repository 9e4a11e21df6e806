"""Japan Meteorological Agency: downloads of past observations, with a row of stations on top."""

from stations.providers.declaration import Field, Provider


def _flagged(header: str, name: str, is_extreme: bool = False) -> dict[str, Field]:
    return {header: Field(name, flag=f"{header} 品質情報", is_extreme=is_extreme)}


_FIELDS = {
    **dict.fromkeys(("年月日時", "年月日", "年月"), Field("date")),
    **_flagged("合計全天日射量(MJ/㎡)", "global_mj"),
    **_flagged("日射量(MJ/㎡)", "global_mj"),
    "平均全天日射量(MJ/㎡)": Field("global_mj", "MJ/m2/day", "平均全天日射量(MJ/㎡) 品質情報"),
    **_flagged("日照時間(時間)", "sunshine_h"),
    **_flagged("日最高気温の平均(℃)", "tmax_c"),
    **_flagged("日最低気温の平均(℃)", "tmin_c"),
    **_flagged("最高気温(℃)", "tmax_c", is_extreme=True),
    **_flagged("最低気温(℃)", "tmin_c", is_extreme=True),
    **_flagged("平均気温(℃)", "tmean_c"),
    **_flagged("気温(℃)", "tmean_c"),
    **_flagged("降水量の合計(mm)", "precipitation_mm"),
    **_flagged("降水量(mm)", "precipitation_mm"),
    **_flagged("平均現地気圧(hPa)", "pressure_hpa"),
    **_flagged("平均湿度(％)", "humidity_pct"),
    **_flagged("平均蒸気圧(hPa)", "vapour_pressure_hpa"),
}
# Chinese tables share some of these headers, but none has these spellings.
_SIGNATURES = [
    "日照時間(時間)",
    "合計全天日射量",
    "平均全天日射量",
    "日射量",
    "最高気温",
    "最低気温",
    "平均気温",
    "日最高気温の平均",
    "気温",
]

# Quality 8 is normal and 5 nearly so; 4 rests on too few readings, and 2 is questionable.
PROVIDERS = (
    Provider(
        "JMA", _SIGNATURES, _FIELDS, is_complete=False, doubtful=(0, 1, 2, 3, 4), hour_stamps="end"
    ),
)
