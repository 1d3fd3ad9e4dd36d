"""How far geocalc's figures lie from another program's.

    python -m benchmarks.agreement FOLDER

FOLDER holds nets, each with the other program's figures in NAME.expect.json, as in tests/cases.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median

import geocalc

COORDINATES = ("x", "y", "z")
KINDS = (
    dict.fromkeys(COORDINATES, "coordinates, mm")
    | dict.fromkeys(("mx", "my", "mz", "a", "b"), "mean errors and semi-axes, mm")
    | {"m0": "m0, relative", "redundancy": "redundancy"}
)


def differences(case: Path) -> list[tuple[str, float]]:
    expected = json.loads(case.read_text(encoding="utf-8"))
    result = geocalc.adjust(geocalc.read(case.parent / expected["book"])).to_dict()
    found = []
    for item in expected["expect"]:
        keys = item["path"].split("/") if isinstance(item["path"], str) else item["path"]
        ours = result
        for key in keys:
            ours = ours[key]
        scale = {"m0": 1 / (item["value"] or 1), "redundancy": 1}.get(keys[-1], 1000)
        found.append((KINDS[keys[-1]], abs(ours - item["value"]) * scale))
    return found


def main() -> None:
    gaps = defaultdict(list)
    for case in sorted(Path(sys.argv[1]).glob("*.expect.json")):
        for kind, gap in differences(case):
            gaps[kind].append(gap)
    print("| Figure | Compared | Median difference | Largest |\n|---|---|---|---|")
    for kind, found in gaps.items():
        print(f"| {kind} | {len(found):,} | {median(found):.2g} | {max(found):.2g} |")


if __name__ == "__main__":
    main()
