"""Print, as JSON, the covariances that pandas gives for the agencies' files in a folder."""

import json
import sys
from pathlib import Path

import pandas as pd


def covariance(readings: pd.DataFrame) -> dict[str, list]:
    """Take the steps of --missing pairwise, with the default --max-missing."""
    readings = readings.dropna(how="all")
    readings = readings.loc[:, readings.isna().mean() <= 0.25]
    return {"names": [str(name) for name in readings], "entries": readings.cov().to_numpy().tolist()}


def main(folder: Path) -> None:
    epa = pd.read_csv(folder / "epa_pm25_daily.csv.gz", parse_dates=["Date"])
    epa = epa.pivot_table(index="Date", columns="Local Site Name", values="Daily Mean PM2.5 Concentration")
    weekly = epa.resample("W").mean()

    london = pd.read_csv(folder / "ukair_london.csv", skiprows=[0, 1, 2, *range(4, 11)], index_col=0, dtype=str)
    london = london.iloc[:, ::2].replace("No data", float("nan")).astype(float).dropna(how="all")
    london.index = pd.to_datetime(london.index, format="%d/%m/%Y")
    monthly = london.resample("MS").mean()

    intel = pd.read_csv(folder / "intel_temperatures.csv", header=None).T
    tables = {
        "epa": epa,
        "epa weekly anomalies": weekly - weekly.groupby(weekly.index.month).transform("mean"),
        "london": london,
        "london monthly anomalies": monthly - monthly.groupby(monthly.index.month).transform("mean"),
        "new york": pd.read_csv(folder / "ozone.NY.txt.gz", sep="\t").drop(columns=["month", "weekday"]),
        "intel": intel.rename(columns=lambda sensor: sensor + 1),
    }
    json.dump({name: covariance(table) for name, table in tables.items()}, sys.stdout)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
