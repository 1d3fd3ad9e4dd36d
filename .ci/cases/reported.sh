# Files from the field, files that the formats' specifications allow, and jobs that go wrong.
python "$SHARED/tools/check_cases.py" "$SHARED"/reported/{raw,specs,jobs}
