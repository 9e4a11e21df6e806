"""Korea Meteorological Administration: ASOS by hour, day or month, and its station list."""

from stations.providers.declaration import Field, Provider

_FIELDS = {
    "지점": Field("station"),
    "지점명": Field("name"),
    "일시": Field("date"),
    "시작일": Field("date"),
    "노장해발고도(m)": Field("elevation_m"),
    # Days and months
    "합계 일사량(MJ/m2)": Field("global_mj"),
    "합계 일사(MJ/m2)": Field("global_mj"),
    "합계 일조시간(hr)": Field("sunshine_h"),
    "평균최고기온(°C)": Field("tmax_c"),
    "평균최저기온(°C)": Field("tmin_c"),
    "최고기온(°C)": Field("tmax_c", is_extreme=True),
    "최저기온(°C)": Field("tmin_c", is_extreme=True),
    "평균기온(°C)": Field("tmean_c"),
    "월합강수량(00~24h만)(mm)": Field("precipitation_mm"),
    "일강수량(mm)": Field("precipitation_mm", zeros=("",)),
    "평균현지기압(hPa)": Field("pressure_hpa"),
    "평균상대습도(%)": Field("humidity_pct"),
    "평균수증기압(hPa)": Field("vapour_pressure_hpa"),
    "평균 증기압(hPa)": Field("vapour_pressure_hpa"),
    # Hours, whose flag is 1 for an error and 9 for a gap
    "일사(MJ/m2)": Field("global_mj", flag="일사 QC플래그"),
    "일조(hr)": Field("sunshine_h", flag="일조 QC플래그"),
    "기온(°C)": Field("tmean_c", flag="기온 QC플래그"),
    "강수량(mm)": Field("precipitation_mm", flag="강수량 QC플래그", zeros=("",)),
    "현지기압(hPa)": Field("pressure_hpa", flag="현지기압 QC플래그"),
    "습도(%)": Field("humidity_pct", flag="습도 QC플래그"),
    "증기압(hPa)": Field("vapour_pressure_hpa"),
}

PROVIDERS = (
    Provider(
        "KMA",
        ["지점 일시", "지점 시작일"],
        _FIELDS,
        doubtful=(1, 9),
        hour_stamps="end",
        part_month_signs=("평균기온(°C)", "일조율(%)"),
    ),
)
