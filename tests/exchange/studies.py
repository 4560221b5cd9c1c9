"""Simulated study folders, written without the project's own exporter."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import xlwt

from apps.exchange.exporting.options import Options
from apps.exchange.exporting.services import start_export
from apps.exchange.importing.services import start_import_from
from apps.labels.filters import DatasetTrialFilter
from tests import factories


def data_rows(seed=1, mode="WAK", duration_s=12.0):
    recording = factories.walk(seed, mode, seed, duration_s)
    times = np.round(recording.channels[0].times_s, 3)
    columns = np.column_stack([times, *(channel.samples for channel in recording.channels)])
    return [["Time", *(channel.name for channel in recording.channels)], *columns.tolist()]


def label_rows(data, cycle=("1",) * 70 + ("2",) * 50 + ("3",) * 26 + ("4",) * 30 + ("5",) * 24):
    """Standing, strides, a turn, and strides that the recording's end cuts short. Group counts the cycles."""
    status = (("NaN",) * 300 + cycle * 4 + ("NaN",) * 250 + cycle * 20)[: len(data) - 1]
    return [["Time", "Status", "Group"], *([row[0], status[n], 1 + n // 200] for n, row in enumerate(data[1:]))]


def write_sheet(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".csv":
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    elif path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("Sheet1")
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                if cell is not None:
                    sheet.write(number, position, cell)
        book.save(str(path))
    return path


def write_study(folder, suffix="csv", subjects=(1, 2), labelled=()):
    for subject in subjects:
        data, name = data_rows(subject), f"Sub{subject:02}"
        write_sheet(folder / name / "Data" / f"{name}_WAK_01.{suffix}", data)
        if subject in labelled:
            write_sheet(folder / name / "Label" / f"{name}_WAK_01_Label.{suffix}", label_rows(data))
    people = [[f"Sub{subject:02}", 20 + subject, "F", 1.7, 60, "L", "=runner"] for subject in subjects]
    header = ["Sub", "Età", "Genere", "Altezza [m]", "Peso [kg]", "Gamba dominante", "Sport"]
    write_sheet(folder / "SubjectInformation.csv", [header, *people])
    return folder


def zipped(folder):
    return Path(shutil.make_archive(str(folder), "zip", folder.parent, folder.name))


def finished(job):
    factories.run_jobs()
    job.refresh_from_db()
    return job


def import_path(path, dataset="Study", **choices):
    return finished(start_import_from(path=path, dataset_name=dataset, choices=choices))


def export(dataset, out, query=None, **options):
    selection = DatasetTrialFilter(dataset, query or {})
    job = finished(start_export(user=None, selection=selection, options=Options(**options), out=out))
    assert job.state == "done", [job.error, *job.tasks.values_list("error", flat=True)]
    return out
