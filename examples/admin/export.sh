#!/bin/sh
# Write the coming week's price changes for the tills.
#
#   export.sh FILE.csv
#
# It fails, and leaves the file as it was, unless the latest run is approved, its week has not
# passed, and no import has made its prices wrong since.
set -eu
pricecycle export latest --current --changes --raw --out "${1:?Give the file to write.}"
