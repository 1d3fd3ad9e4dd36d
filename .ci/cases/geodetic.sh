# The real nets on the ellipsoid: as they are, by the solver for large nets, and again as field books.
converted="$(mktemp -d)"
trap 'rm -rf "$converted"' EXIT
python .ci/cases/converted.py "$SHARED/wanted/geodetic" "$converted" .yaml
python "$SHARED/tools/check_cases.py" "$SHARED/wanted/geodetic"
GEOCALC_SOLVER=blocks python "$SHARED/tools/check_cases.py" "$converted/yaml"
