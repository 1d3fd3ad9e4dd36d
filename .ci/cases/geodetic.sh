# The real nets on the ellipsoid: as they are by the solver for large nets, and as field books by Gauss's table.
converted="$(mktemp -d)"
trap 'rm -rf "$converted"' EXIT
GEOCALC_SOLVER=blocks python "$SHARED/tools/check_cases.py" "$SHARED/wanted/geodetic"
python .ci/cases/converted.py "$SHARED/wanted/geodetic" "$converted" .yaml
rm "$converted"/yaml/czech.*  # too large for that table
GEOCALC_SOLVER=gauss python "$SHARED/tools/check_cases.py" "$converted/yaml"
