python "$SHARED/tools/check_cases.py" "$SHARED"/cases/{solve,errors} \
  "$SHARED"/cases/{point/jordan-98-linden,refused/{code-in-formula,comma-in-list},quality/{planned,jordan-48-best-weights}}.expect.json
