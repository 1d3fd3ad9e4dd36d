python "$SHARED/tools/check_cases.py" --without conditions --without solve "$SHARED"/cases/{station,net,point}
