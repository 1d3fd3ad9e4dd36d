python "$SHARED/tools/check_cases.py" --without solve "$SHARED"/cases/{station,net}
