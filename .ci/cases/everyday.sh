# The calibration of a distance meter.
python "$SHARED/tools/check_cases.py" "$SHARED"/wanted/everyday/base-line-*.expect.json
