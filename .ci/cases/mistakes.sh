python "$SHARED/tools/check_cases.py" "$SHARED"/cases/mistakes
