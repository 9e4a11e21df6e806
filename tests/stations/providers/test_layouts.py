"""The same invented weather, as many services, loggers and models would write it.

A layout is a file name, the text above the rows, a pattern for each row, and any text below.
"""
# ruff: noqa: E501

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stations import ReadOptions, read_network
from tests.stations.invented import days, months

DAYS = days(latitude=47.5, longitude=8.25, start="2013-05-01", count=61)
MONTHS = months(latitude=47.5, longitude=8.25, start="2013-01-01", count=365)
NAMES = {"G": "global_mj", "D": "diffuse_mj", "S": "sunshine_h", "X": "tmax_c", "N": "tmin_c"}
# The share of a day's light in each hour from 0-1 to 23-24, and each hour's place in its range.
LIGHT = np.array([0] * 5 + [1, 3, 5, 8, 10, 11, 12, 12, 11, 10, 8, 5, 3, 1] + [0] * 5) / 100
WARMTH = np.interp(np.arange(24), [0, 5, 14, 23], [0.3, 0, 1, 0.35])


def cells(time, row, share=1.0, length=1):
    """What a pattern may ask for: a letter of NAMES, alone or with a unit."""
    found = {"t": time, "G": row.global_mj * share, "D": row.diffuse_mj * share}
    found |= {"S": row.sunshine_h * share, "X": row.tmax_c, "N": row.tmin_c}
    for letter in "GD":
        sizes = {"J": 1e6, "kJ": 1e3, "cJ": 100, "kWh": 1 / 3.6, "Wh": 1e3 / 3.6, "ly": 1 / 0.04184}
        sizes |= {"W": 1 / 0.0864 / length, "day": 1 / length, "kWhday": 1 / 3.6 / length}
        found |= {letter + unit: round(found[letter] * size, 4) for unit, size in sizes.items()}
    found |= {
        f"S{unit}": round(found["S"] * n, 3) for unit, n in (("m", 60), ("s", 3600), ("10", 10))
    }
    for letter in "XN":
        found[f"{letter}F"] = round(found[letter] * 1.8 + 32, 2)
        found[f"{letter}K"] = round(found[letter] + 273.15, 2)
        found[f"{letter}10"] = round(found[letter] * 10)
    return found | {"next": time + pd.Timedelta(days=length), "lit": found["GJ"] / 50000}


def daily_cells():
    return [cells(row.date, row) for row in DAYS.itertuples()]


def monthly_cells():
    return [
        cells(time, row, length=time.days_in_month)
        | {"hot": row.tmax_c + 8, "cold": row.tmin_c - 8}
        for time, row in zip(pd.to_datetime(MONTHS["date"]), MONTHS.itertuples(), strict=True)
    ]


def hourly_cells():
    for row in DAYS[:12].itertuples():
        for hour in range(24):
            found = cells(row.date + pd.Timedelta(hours=hour), row, LIGHT[hour], 1 / 24)
            air = round(row.tmin_c + WARMTH[hour] * (row.tmax_c - row.tmin_c), 2)
            yield found | {"T": air, "TF": air * 1.8 + 32, "TK": air + 273.15, "h": hour + 1}


DAILY = {
    "Bureau of Meteorology": (
        "IDCJAC0016_009999_1800_Data.csv",
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Daily global solar exposure (MJ/m*m)",
        "IDCJAC0016,009999,{t:%Y,%m,%d},{G}",
    ),
    "SILO": (
        "silo.txt",
        '"17701231" 365 31/12/1770 -99.9 999 -99.9 999\n" Patched Point data for station: 99999 SOMEWHERE Lat: 47.5000 Long: 8.2500"\n" Elevation: 400m"\n""\n'
        "Date       Day Date2      T.Max Smx T.Min Smn Rain   Srn  Evap Sev Radn   Ssl VP    Svp\n"
        "(yyyymmdd)  () (ddmmyyyy)  (oC)  () (oC)   ()   (mm)  ()  (mm)  () (MJ/m2) () (hPa)  ()",
        "{t:%Y%m%d %j %d-%m-%Y} {X} 25 {N} 25 0.0 0 3.1 25 {G} 42 12.0 25",
        "placed",
    ),
    "Environment Canada": (
        "en_climate_daily.csv",
        '"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Year","Month","Day","Data Quality","Max Temp (°C)","Max Temp Flag","Min Temp (°C)","Min Temp Flag","Heat Deg Days (°C)"',
        '"8.25","47.5","LAKE A","6159999","{t:%Y-%m-%d}","{t:%Y}","{t:%m}","{t:%d}","","{X}","","{N}","","3.1"',
        "placed",
    ),
    "Met Éireann": (
        "dly999.csv",
        "Station Name: CLONMORE\nStation Height: 400 M \nLatitude:47.500  ,Longitude: 8.250\n\n\ndate:  -  00 to 00 utc\n"
        "maxtp: -  Maximum Air Temperature (C)\nmintp: -  Minimum  Air Temperature (C)\ngmin:  -  09utc Grass Minimum Temperature (C)\n"
        "sun:   -  Sunshine duration (hours)\nglorad: -  Global Radiation (J/cm sq.)\nsoil:  -  Mean 10cm Soil Temperature (C)\nind:   -  Indicator (i)\n\n"
        "date,ind,maxtp,ind,mintp,gmin,sun,glorad,soil",
        "{t:%d-%b-%Y},0,{X},0,{N},1.5,{S},{GcJ},12.1",
        "placed",
    ),
    "GHCN-Daily": (
        "USW00099999.csv",
        '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","TMAX","TMAX_ATTRIBUTES","TMIN","TMIN_ATTRIBUTES","TSUN","TSUN_ATTRIBUTES"',
        '"USW00099999","{t:%Y-%m-%d}","47.5","8.25","400","LAKE, XX US","  {X10}",",,W","  {N10}",",,W","{Sm}",",,W"',
        "placed",
    ),
    "USCRN": (
        "CRND0103-2013-XX_Lake_1_N.txt",
        "",
        "09999 {t:%Y%m%d}  2.423    8.25   47.50 {X} {N} 15.0 15.1 0.0 {G} C 30.1 8.0 17.0 90.0 40.0 65.0 -99.000 -9999.0",
        "placed",
    ),
    "CIMIS": (
        "daily.csv",
        "Stn Id,Stn Name,CIMIS Region,Date,Jul,ETo (in),qc,Sol Rad (Ly/day),qc,Net Rad (Ly/day),qc,Max Air Temp (F),qc,Min Air Temp (F),qc,Avg Soil Temp (F),qc",
        "99,Lake,Valley,{t.month}/{t.day}/{t.year},{t:%j},0.21, ,{Gly}, ,300, ,{XF}, ,{NF},Y,60.1, ",
    ),
    "Hong Kong Observatory": (
        "daily_KP_GSR_ALL.csv",
        '"每日太陽總輻射(兆焦耳/平方米) - 某山"\n"Daily Global Solar Radiation (MJ/m2) at Some Hill"\n年/Year,月/Month,日/Day,數值/Value,數據完整性/data Completeness',
        "{t.year},{t.month},{t.day},{G},C",
        '\n"*** 沒有數據/unavailable"\n"# 數據不完整/data incomplete"\n"C 數據完整/data Complete"',
    ),
    "MET Norway": (
        "table.csv",
        "Navn;Stasjon;Tid(norsk normaltid);Maksimumstemperatur (døgn);Minimumstemperatur (døgn);Solskinnstid (døgn)",
        "Vik;SN99999;{t:%d.%m.%Y};{X};{N};{S}",
        "Data er gyldig per 01.02.2020 (CC BY 4.0), et institutt;;;;;",
    ),
    "SMHI": (
        "smhi-opendata_20.csv",
        "Stationsnamn;Stationsnummer;Stationsnät\nVik;99001;SMHIs stationsnät\n\nParameternamn;Beskrivning;Enhet\nLufttemperatur;max, 1 gång per dygn;celsius\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud (decimalgrader);Longitud (decimalgrader)\n"
        "1990-01-01 00:00:00;2000-01-01 00:00:00;390.0;47.4900;8.2400\n2000-01-01 00:00:00;2020-01-01 00:00:00;400.0;47.5000;8.2500\n\n"
        "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Lufttemperatur;Kvalitet;;Tidsutsnitt:",
        "{before:%Y-%m-%d} 18:00:01;{t:%Y-%m-%d} 18:00:00;{t:%Y-%m-%d};{X};G",
        "placed",
    ),
    "Open-Meteo": (
        "open-meteo.csv",
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n47.5,8.25,400.0,0,GMT,GMT\n\n"
        "time,temperature_2m_max (°C),temperature_2m_min (°C),apparent_temperature_max (°C),shortwave_radiation_sum (MJ/m²),sunshine_duration (s),daylight_duration (s)",
        "{t:%Y-%m-%d},{X},{N},30.0,{G},{Ss},55000",
        "placed",
    ),
    "Daymet": (
        "daymet.csv",
        "Latitude: 47.5  Longitude: 8.25\nX & Y on Lambert Conformal Conic: 1 2\nTile: 1\nElevation: 400 meters\nAll years; all variables; Daymet\n"
        "year,yday,dayl (s),prcp (mm/day),srad (W/m^2),tmax (deg c),tmin (deg c),vp (Pa)",
        "{t.year}.0,{t.day_of_year}.0,50000,0.0,{lit},{X},{N},900",
        "placed",
    ),
    "ERA5-Land through Earth Engine": (
        "ee-chart.csv",
        "system:index,date,surface_solar_radiation_downwards_sum (J/m2),surface_net_solar_radiation_sum,temperature_2m_max,temperature_2m_min",
        "0,{t:%Y-%m-%d},{GJ},1e7,{XK},{NK}",
    ),
    "NASA POWER for agriculture": (
        "POWER.csv",
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Daily Data \nLocation: latitude  47.5   longitude 8.25 \n"
        "elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 400.0 meters\nparameter(s): \n"
        "CLRSKY_SFC_SW_DWN     CERES SYN1deg Clear Sky Surface Shortwave Downward Irradiance (MJ/m^2/day) \n"
        "ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance (MJ/m^2/day) \n-END HEADER-\nYEAR,DOY,CLRSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DWN",
        "{t.year},{t.day_of_year},29.5,{G}",
        "placed",
    ),
    "DSSAT with long years": (
        "LAKE1301.WTH",
        "$WEATHER DATA : Lake\n! invented\n\n@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT\n  LAKE   47.500    8.250   400  10.1  14.2 -99.0 -99.0\n@  DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND",
        "{t:%Y%j} {G:5.2f} {X:5.1f} {N:5.1f}   0.0       120.0",
        "placed",
    ),
    "APSIM with dates": (
        "lake.met",
        "[weather.met.weather]\nLatitude=47.5\nLongitude=8.25\ntav=9 (oC)\n\nDate radn maxt mint rain\n(dd/MM/yyyy) (MJ/m^2) (oC) (oC) (mm)",
        "{t:%d/%m/%Y} {G} {X} {N} 0",
        "placed",
    ),
    "CABO": (
        "XX1.013",
        "* Station name: Lake\n   8.25  47.50   400.  -0.18 -0.55\n-999 2013   1     1   1   1   3   1   3",
        "   1 {t.year} {t.day_of_year} {GkJ:.0f}. {N} {X} 1.2 2.9 -99",
        "placed",
    ),
    "CABO with sunshine": (
        "XX2.013",
        "* Station name: Lake\n   8.25  47.50   400.  0.18 0.55",
        "   1 {t.year} {t.day_of_year} {S} {N} {X} 1.2 2.9 0.0",
        "placed",
    ),
    "PCSE": (
        "weather.csv",
        "## Site Characteristics\nCountry = 'Nowhere'\nStation = 'Lake'\nLongitude = 8.25; Latitude = 47.5; Elevation = 400; AngstromA = 0.18\n## Daily weather observations (missing values are NaN)\nDAY,IRRAD,TMIN,TMAX,VAP,WIND,RAIN,SNOWDEPTH",
        "{t:%Y%m%d},{GkJ},{N},{X},1.1,2.0,0.0,NaN",
        "placed",
    ),
    "a numbered legend": (
        "lake.dat",
        "# Lake, 47.5 N\n# Column 1: date\n# Column 2: wind speed (m/s)\n# Column 3: global radiation (J/cm2)\n# Column 4: sunshine duration (minutes)",
        "{t:%Y-%m-%d} 2.5 {GcJ} {Sm}",
    ),
    "a legend in one line": (
        "lake.csv",
        "Key: A1 = global radiation in kWh/m2, RAD = net radiation (MJ/m2), A2 = sunshine duration in minutes\ndate;A1;RAD;A2",
        "{t:%Y-%m-%d};{GkWh};7.5;{Sm}",
    ),
    "a legend below": (
        "lake.csv",
        "date,P1,P2",
        "{t:%Y-%m-%d},{GW},{XK}",
        "\nP1: Mean global irradiance, horizontal (W/m2)\nP2: Maximum temperature (K)",
    ),
    "German": (
        "see.csv",
        "Datum;Tagessumme Globalstrahlung [Wh/m²];Diffusstrahlung [Wh/m²];Sonnenscheindauer [h];Lufttemperatur Maximum [°C];Bodentemperatur Minimum [°C]",
        "{t:%d.%m.%Y};{GWh};{DWh};{S};{X};4",
    ),
    "Spanish": (
        "lago.csv",
        "Fecha;Temp Max (ºC);Temp Mínima (ºC);Radiación (MJ/m2);Horas de sol",
        "{t:%d/%m/%Y};{X};{N};{G};{S}",
    ),
    "Portuguese": (
        "lago.csv",
        "Data Medicao;INSOLACAO TOTAL, DIARIO(h);TEMPERATURA MAXIMA, DIARIA(°C);TEMPERATURA MINIMA, DIARIA(°C);",
        "{t:%Y-%m-%d};{S};{X};{N};",
    ),
    "French": (
        "lac.csv",
        "Date;Rayonnement global (J/cm²);Durée d'insolation (min);Température maximale (°C)",
        "{t:%d/%m/%Y};{GcJ};{Sm};{X}",
    ),
    "a year, M and D": ("lake.csv", "ID,Y,M,D,Sun", "52999,{t.year},{t.month},{t.day},{S}"),
    "a value column under a title": (
        "lake.txt",
        "Global radiation, daily sums\nDate Amount(J/cm2) Flag",
        "{t:%Y-%m-%d} {GcJ} 0",
    ),
    "dates under an unknown header": ("lake.csv", "wst_id,w_date,srad", "LAKE,{t:%Y%m%d},{G}"),
    "DSSAT with flags": (
        "LAKE1301.WTH",
        "*WEATHER DATA : Lake\n@DATE  SRAD  TMAX",
        "{t:%y%j} {G:5.2f}N {X:4.1f}",
    ),
    "GSOD": (
        "06670099999.csv",
        "STATION,DATE,TEMP,DEWP,MAX,MIN,PRCP",
        "06670099999,{t:%Y-%m-%d},60.1,40.1,{XF},{NF},99.99",
    ),
    "six digits": ("lake.csv", "date,tmax", "{t:%y%m%d},{X}"),
    "KMA": (
        "OBS_ASOS_DD.csv",
        "지점,지점명,일시,최저기온(°C),최고기온(°C),일강수량(mm),가조시간(hr),합계 일조시간(hr),1시간 최다일사량(MJ/m2),합계 일사량(MJ/m2)",
        "999,바다,{t:%Y-%m-%d},{N},{X},,14.5,{S},3.1,{G}",
    ),
    "CMA radiation": (
        "RADI_MUL_CHN_DAY-201305.TXT",
        "",
        "59999 4730  815  4000 {t.year} {t.month} {t.day} {GcJ:.0f} 32766 32766 0 8 8",
        "placed",
    ),
    "AEMET as JSON": (
        "diarios.json",
        "[",
        '{{"fecha": "{t:%Y-%m-%d}", "indicativo": "9990X", "prec": "Acum", "tmax": "{X}", "sol": "{S}"}},',
        '{"fecha": "2013-07-01", "indicativo": "9990X"}]',
    ),
    "a logger that ends the day at nine": (
        "CR300_Day.dat",
        '"TOA5","Lake","CR300"\n"TIMESTAMP","RECORD","PTemp_C_Max","SlrW_Avg","SlrW_Max","AirT_C_Max","RH_Max"\n"TS","RN","Deg C","W/m^2","W/m^2","Deg C","%"\n"","","Max","Avg","Max","Max","Max"',
        '"{next:%Y-%m-%d} 09:00:00",1,35,{GW},1100,{X},99',
    ),
    "times of extremes on the day before": (
        "logger.csv",
        "time,solar (MJ/m2),tmax,time of tmax",
        "{next:%Y-%m-%d} 00:00,{G},{X},{t:%Y-%m-%d} 15:10",
    ),
}
MONTHLY = {
    "Météo-France": (
        "MENSQ.csv",
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMM;TX;TXAB;GLOT",
        "04999001;LE PRE;47.5;8.25;400;{t:%Y%m};{X};{hot};{GcJ}",
        "placed",
    ),
    "JMA": (
        "data.csv",
        "ダウンロードした時刻：2020/01/15 10:00:00\n\n,北浜,北浜,北浜,北浜,北浜,北浜\n年月,最高気温(℃),最高気温(℃),日最高気温の平均(℃),日最高気温の平均(℃),平均全天日射量(MJ/㎡),平均全天日射量(MJ/㎡)\n,,品質情報,,品質情報,,品質情報",
        "{t.year}/{t.month},{hot},8,{X},8,{Gday},8",
    ),
    "GeoSphere": (
        "Monatsdaten.csv",
        "time,station,cglo_j,so_h,tlmax,tlmax_mittel",
        "{t:%Y-%m-%d}T00:00+00:00,9901,{GcJ},{S},{hot},{X}",
    ),
    "extremes beside means": (
        "lake.csv",
        "year,month,Tmax,Tmax_avg,Extr Min Temp (°C),Mean Min Temp (°C)",
        "{t.year},{t.month},{hot},{X},{cold},{N}",
    ),
    "extremes alone": (
        "lake.csv",
        "year,month,Tmax,Tmin,sunshine",
        "{t.year},{t.month},{hot},{cold},{S}",
        "warned",
    ),
    "PVGIS": (
        "Monthlydata.csv",
        "Latitude (decimal degrees):\t47.500\nLongitude (decimal degrees):\t8.250\nRadiation database:\tPVGIS-SARAH2\nyear\t\tmonth\t\tH(h)_m\t\tH(i_opt)_m",
        "{t.year}\t\t{t:%b}\t\t{GkWh}\t\t150.0",
        "\nH(h)_m: Irradiation on horizontal plane (kWh/m2/mo)\nH(i_opt)_m: Irradiation on optimally inclined plane (kWh/m2/mo)\n\nPVGIS (c) Somebody, 2001-2020",
    ),
    "USCRN": (
        "CRNM0102-XX_Lake_1_N.txt",
        "",
        "09999 {t:%Y%m}  2.423    8.2500   47.5000 {X} {N} 15.0 15.1 20.0 {Gday} C 30.1 8.0 17.0",
        "placed",
    ),
}
HOURLY = {
    "Météo-France in solar time": (
        "H_04.csv",
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJHH;T;GLO;QGLO;GLO2;QGLO2;DIF;DIF2;INS;INS2",
        "04999001;LE PRE;47.5;8.25;400;{end:%Y%m%d%H};{T};;;{GcJ};1;;{DcJ};;{Sm}",
        "placed",
    ),
    "NSRDB": (
        "nsrdb.csv",
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,DHI Units,GHI Units,Temperature Units\nNSRDB,99999,-,47.5,8.25,1,400,w/m2,w/m2,c\n"
        "Year,Month,Day,Hour,Minute,DHI,GHI,Clearsky GHI,Temperature,Solar Zenith Angle,,",
        "{t.year},{t.month},{t.day},{t.hour},30,{DW},{GW},500,{T},45,,",
        "placed",
    ),
    "TMY3": (
        "999999TYA.CSV",
        '999999,"LAKE AP",XX,1.0,47.500,8.250,400\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),ETRN (W/m^2),GHI (W/m^2),GHI source,DHI (W/m^2),Dry-bulb (C)',
        "{t:%m/%d/%Y},{h:02d}:00,900,1360,{GW},1,{DW},{T}",
        "placed",
    ),
    "EPW": (
        "XXX_Lake.epw",
        "LOCATION,Lake,-,XXX,IWEC Data,099999,47.50,8.25,1.0,400.0\nDESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\n"
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,invented\nCOMMENTS 2,\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
        "{t.year},{t.month},{t.day},{h},60,A7A7,{T},3.0,70,96000,0,1415,300,{GWh},100,{DWh},0,0",
        "placed",
    ),
    "CAMS": (
        "cams.csv",
        "# Coding: utf-8\n# Latitude (positive North, ISO 19115): 47.5000\n# Longitude (positive East, ISO 19115): 8.2500\n# Altitude (m): 400.00\n# Columns:\n"
        "# 1. Observation period. Beginning/end of the time period (ISO 8601)\n# 2. TOA. Irradiation on horizontal plane at the top of atmosphere (Wh/m2)\n"
        "# 3. Clear sky GHI. Clear sky global irradiation on horizontal plane at ground level (Wh/m2)\n# 4. GHI. Global irradiation on horizontal plane at ground level (Wh/m2)\n"
        "# 5. DHI. Diffuse irradiation on horizontal plane at ground level (Wh/m2)\n#\n# Observation period;TOA;Clear sky GHI;GHI;DHI",
        "{t:%Y-%m-%dT%H:%M:%S}.0/{end:%Y-%m-%dT%H:%M:%S}.0;900;700;{GWh};{DWh}",
        "placed",
    ),
    "PVGIS on the level": (
        "Timeseries.csv",
        "Latitude (decimal degrees):\t47.500\nLongitude (decimal degrees):\t8.250\nElevation (m):\t400\nRadiation database:\tPVGIS-SARAH2\n\n\nSlope: 0 deg. \nAzimuth: 0 deg. \ntime,G(i),H_sun,T2m,WS10m,Int",
        "{t:%Y%m%d:%H}10,{GW},20.0,{T},1.5,0.0",
        "\nG(i): Global irradiance on the inclined plane (plane of the array) (W/m2)\nH_sun: Sun height (degree)\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) Somebody, 2001-2020",
    ),
    "PVGIS typical year": (
        "tmy.csv",
        "Latitude (decimal degrees): 47.500\nLongitude (decimal degrees): 8.250\nElevation (m): 400.0\nmonth,year\n"
        + "".join(f"{month},2013\n" for month in range(1, 13))
        + "time(UTC),T2m,RH,G(h),Gd(h),IR(h)",
        "{t:%Y%m%d:%H%M},{T},70,{GW},{DW},300",
        "\nG(h): Global irradiance on the horizontal plane (W/m2)\nGd(h): Diffuse irradiance on the horizontal plane (W/m2)\nIR(h): Surface infrared (thermal) irradiance on a horizontal plane (W/m2)",
    ),
    "ERA5 in China, in UTC": (
        "era5.csv",
        "valid_time,t2m (K),ssrd (J m**-2)",
        "{utc:%Y-%m-%d %H:%M:%S},{TK},{GJ}",
    ),
    "FMI": (
        "fmi.csv",
        "Observation station,Year,Month,Day,Time [Local time],Global radiation [W/m2],Diffuse radiation [W/m2],Sunshine duration [s],UV radiation",
        "Lake,{t.year},{t.month},{t.day},{t:%H:%M},{GW},{DW},{Ss},1",
    ),
    "HOBO": (
        "hobo.csv",
        '"Plot Title: Lake"\n"#","Date Time, GMT+01:00","Temp, °F (LGR S/N: 1, SEN S/N: 2)","Solar Radiation, W/m² (LGR S/N: 1, SEN S/N: 3)","Stopped (LGR S/N: 1)"',
        "{h},{t:%m/%d/%y %I:%M:%S %p},{TF},{GW},",
        "date order",
    ),
    "Davis": (
        "download.txt",
        "\t\tTemp\tHi\tLow\tSolar\tHi Solar\tIn \nDate\tTime\tOut\tTemp\tTemp\tRad.\tRad.\tTemp",
        "{end:%Y-%m-%d}\t{end:%I:%M %p}\t{T}\t{T}\t{T}\t{GW}\t999\t21",
    ),
    "Solcast": (
        "lake.csv",
        "air_temp,ghi (W/m2),period_end,period",
        "{T},{GW},{end:%Y-%m-%dT%H:%M}Z,PT60M",
    ),
    "units first, and a clock under its zone": (
        "lake.csv",
        "Date,MST,W/m² Solar Radiation,°C Air Temperature",
        "{t:%Y-%m-%d,%H:%M},{GW},{T}",
    ),
    "FLUXNET": (
        "FLX_XX-Lak_HR.csv",
        "TIMESTAMP_START,TIMESTAMP_END,TA_F,SW_IN_POT,SW_IN_F,SW_IN_F_QC",
        "{t:%Y%m%d%H%M},{end:%Y%m%d%H%M},{T},900,{GW},0",
    ),
    "Campbell": (
        "CR1000_Hour.dat",
        '"TOA5","Lake","CR1000"\n"TIMESTAMP","RECORD","SlrkW_Avg","AirTC_Avg"\n"TS","RN","kW/m^2","Deg C"\n"","","Avg","Avg"',
        '"{end:%Y-%m-%d %H:%M:%S}",{h},{GkWh},{T}',
    ),
}


def check(write, layout, rows, truth):
    name, above, pattern, *rest = layout
    lines = [
        pattern.format(
            **row,
            end=row["t"] + pd.Timedelta(hours=1),
            utc=row["t"] - pd.Timedelta(hours=8),
            before=row["t"] - pd.Timedelta(days=1),
        )
        for row in rows
    ]
    below = [text for text in rest if text not in ("placed", "warned", "date order")]
    text = "\n".join([*filter(None, [above]), *lines, *below]) + "\n"
    options = ReadOptions(date_order="mdy" if "date order" in rest else None)
    network = read_network(write(text.encode(), name), options=options)

    letters = set(re.findall(r"\{([GDSXNT]|lit)", pattern.replace("{lit", "{G")))
    letters |= {"X", "N"} if "T" in letters else set()
    assert list(network.records["date"]) == list(pd.to_datetime(truth["date"]))
    for letter, variable in NAMES.items():
        expected = truth[variable] if letter in letters else np.nan
        assert_allclose(network.records[variable], expected, atol=0.006, err_msg=variable)
    assert bool(network.warnings) == ("warned" in rest), network.warnings
    assert len(network.stations) == 1
    if "placed" in rest or "Latitude" in above:
        assert network.stations.iloc[0, 2:4].tolist() == [47.5, 8.25]


@pytest.mark.parametrize("source", DAILY)
def test_days(write, source):
    check(write, DAILY[source], daily_cells(), DAYS)


@pytest.mark.parametrize("source", MONTHLY)
def test_months(write, source):
    check(write, MONTHLY[source], monthly_cells(), MONTHS)


@pytest.mark.parametrize("source", HOURLY)
def test_hours(write, source):
    check(write, HOURLY[source], hourly_cells(), DAYS[:12])
