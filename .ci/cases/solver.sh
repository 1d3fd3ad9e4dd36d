GEOCALC_SOLVER=blocks python "$SHARED/tools/check_cases.py" "$SHARED"/cases/{station,net,point,level,modern,solve,gama}
