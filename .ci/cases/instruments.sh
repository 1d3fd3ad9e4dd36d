python "$SHARED/tools/check_cases.py" "$SHARED/instruments"
PYTHONPATH=. python .ci/cases/instruments.py "$SHARED/instruments"
