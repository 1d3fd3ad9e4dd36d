# Every shared case, by the solver that geocalc chooses and then by the one for large nets.
python "$SHARED/tools/check_cases.py" "$SHARED"/cases/*/
GEOCALC_SOLVER=blocks python "$SHARED/tools/check_cases.py" "$SHARED"/cases/*/
