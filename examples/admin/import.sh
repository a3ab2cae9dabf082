#!/bin/sh
# Import the week's files from a folder, and move each to its done/ folder once it is stored.
#
#   import.sh INBOX
#
# A file's name starts with its kind, as in sales-2027-03-01.csv. A refused file stops the script
# and stays where it is. Importing a file twice changes nothing, so run it again after a fix.
set -eu
inbox=${1:?Give the folder that holds the files.}
done="$inbox/done/$(date +%Y-%m-%dT%H%M%S)"

# Sales first: a stock count or a listed price holds from the end of the sales on record.
for kind in sales skus stock receipts promotions costs competitors; do
    for file in "$inbox/$kind"*; do
        [ -f "$file" ] || continue
        pricecycle import "$kind" "$file"
        mkdir -p "$done"
        mv "$file" "$done/"
    done
done
[ -d "$done" ] || { echo "There are no files in $inbox." >&2; exit 1; }
