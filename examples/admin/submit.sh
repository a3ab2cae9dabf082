#!/bin/sh
# Price the catalogue on the workers, and leave the draft and its report for the pricing manager.
#
#   submit.sh FOLDER
#
# This is for those who start runs from their own cron or pipeline. The exit status is the run's.
set -eu
folder=${1:?Give the folder for the draft and the report.}
mkdir -p "$folder"

status=0
outcome=$(pricecycle submit --wait --json --out "$folder/draft.xlsx") || status=$?
case $status in
    0) ;;
    3) echo "Some series could not be priced, and hold today's prices." >&2 ;;
    *) echo "$outcome" >&2; exit "$status" ;;
esac
run=$(echo "$outcome" | python3 -c 'import json, sys; print(json.load(sys.stdin)["run_id"])')
pricecycle report "$run" --out "$folder/report.html"
echo "After review: pricecycle approve $run"
exit "$status"
