#!/bin/sh
set -eu
echo "Measuring jobs/ for the slot $TIDEMARK_SLOT"
{
  echo "files $(find jobs -type f | wc -l)"
  echo "kilobytes $(du -sk jobs | cut -f1)"
} >>"$TIDEMARK_STATS"
