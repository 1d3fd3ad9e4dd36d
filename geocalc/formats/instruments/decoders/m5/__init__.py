"""Trimble and Zeiss M5: tells a level's records from a total station's, and reads the level's."""

import re

from geocalc.formats.instruments.decoders.m5.records import M5Record, marking_of
from geocalc.formats.instruments.decoders.m5.stations import ECCENTRIC, TotalStation
from geocalc.formats.instruments.fields import lines_of
from geocalc.formats.instruments.job import Job, Staff

_STAFFS = {"Rb": "back", "Lr": "back", "Rf": "fore", "Lv": "fore", "Rz": "intermediate", "Lz": "intermediate"}
_METHOD = re.compile(r"\ba?([BFRV]{4}|BF|RV|FB|VR)\b")  # back and fore, in English and German
_READ = {"SD", "D", "HD", "E", "Hz", "V1", "V2", "V3", "V4", "h", "ih", "th", "Om", "m", "Ts", *ECCENTRIC}
_READ |= {"X", "Y", "Z", "x", "y", "z", "N", "n", "e", "R", "L", *_STAFFS}
_HARMLESS = {
    *("i", "c", "c_", "SZ", "SK", "NZ", "NK", "T_", "P", "PC", "A", "rk", "Lx", "of"),  # constants, already applied
    *("vx", "vy", "vz", "vn", "ve", "dl", "dq", "dr", "da", "dx", "dy", "dz", "dn", "de", "dh"),  # residuals
    *("Sh", "Db", "Df", "Dr", "Dv", "sR", "sL", "mR", "mL", "dR", "dL", "nM", "Fl", "pa", "O"),  # sums and results
}


def decode(job: Job) -> None:
    """Fills the job from a level's records, or a total station's."""
    records = []
    for line in lines_of(job):
        if line.text.strip().upper() == "END" or line.text.startswith("!"):
            job.skip("texts and settings", line.at)
        else:
            records.append(M5Record(job, line))
    level = _Level(job)
    total_station = TotalStation(job, marking_of([record for record in records if record.kind.startswith("PI")]))
    for record in records:
        for label in sorted(record.values.keys() - _READ - _HARMLESS):
            if not label.isdigit():  # those are the instrument's type and settings
                job.warn(f"the value {label} is not read. Check that it holds nothing that you need.", record.line.at)
        if "#####" in record.text:
            job.skip("voided", record.line.at)
        elif record.kind.startswith("KD") or record.has("R", "L", "Sh", "Db", *_STAFFS):
            level.read(record)
        elif record.kind == "TO" and _METHOD.search(record.text[:23]):
            level.begin(record.text)
        else:
            total_station.read(record)
    total_station.finish()


class _Level:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.readings = 2  # of each staff in a set-up, at most
        self.standing: list[Staff] = []  # the backsights and foresights of the set-up in hand

    def begin(self, text: str) -> None:
        method = _METHOD.search(text)
        self.readings = len(method[1]) // 2 if method else 2
        self.standing = []
        self.job.level_lines.append([])

    def read(self, record: M5Record) -> None:
        job = self.job
        at = record.line.at
        name = record.text[:8].strip()
        label = next((label for label in _STAFFS if record.has(label)), None)
        if label:
            self.staff(record, name, label)
        if record.has("R", "L"):
            job.skip("staff readings outside a line", at)
        elif (height := record.length("Z")) is None or record.has("Db", "Dr"):
            if not label:
                job.skip("summaries and settings", at)
        else:
            sighted = any(staff.role == "fore" for staff in self.standing)
            role = "closing" if record.has("Sh", "dz") else "height" if label or sighted else "start"
            job.staff(Staff(line=at, point=name, role=role, value=height, step=record.step("Z")))
            if not label:
                self.standing = []

    def staff(self, record: M5Record, name: str, label: str) -> None:
        role = _STAFFS[label]
        value = record.length(label)
        if value is None:
            raise record.line.error("this staff reading has no value", label)
        same = [staff for staff in self.standing if staff.role == role]
        again = 0 < len(same) < self.readings and same[0].point == name
        staff = Staff(
            line=record.line.at,
            point=name,
            role=role,
            value=value,
            step=record.step(label),
            length=record.length("HD", "E"),
            again=again,
        )
        staff = staff._replace(code=record.text[8:13].strip())
        if role != "intermediate":
            self.standing = [staff] if same and not again else [*self.standing, staff]
        self.job.staff(staff)
