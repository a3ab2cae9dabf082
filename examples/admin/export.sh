#!/bin/sh
# Write the coming week's price changes for the tills.
#
#   export.sh FILE.csv
#
# It fails, and leaves the file as it was, unless the latest run is approved.
set -eu
pricecycle export latest --changes --raw --out "${1:?Give the file to write.}"
